using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;
using EsosStream.Statistics.Forecasting;

namespace EsosStream.Monitoring.Effects;

/// <summary>What must be known of a history before it can be cut into cells. The replay must keep ages.</summary>
/// <param name="relapse">See <see cref="CellGrid.Relapse"/>.</param>
internal sealed class FirstPass(Fleet fleet, Instant asOf, Duration? relapse = null) : TimelineObserver
{
    private const int FewestBands = 4;
    private const int FailuresPerBand = 5;

    // As a share of the greatest age.
    private const double SameBirth = 0.02;

    // Where a part's mean life is less than so many windows, quick failures are ordinary ones.
    private const double ShortLife = 20;

    // A log has gone silent if it ends with no more than a few failures where there should have been many. The rate
    // before is the lower of the whole history's and that of its last failures.
    private const int Strays = 2;
    private const int Missing = 20;
    private const int LastFailures = 30;

    private readonly CommonCauseCounts near = new(fleet, fleet.DurationOf(fleet.Effects.Together));
    private readonly CommonCauseCounts tied = new(fleet, Duration.Zero);
    private Instant? first;

    // The range of the dates at which components would have been new, had nothing ever been out.
    private Instant firstBirth = new(double.PositiveInfinity);
    private Instant lastBirth = new(double.NegativeInfinity);

    // A system that is listed as beginning later is taken to be younger.
    private bool knowsAges = fleet.HasOwnStarts;
    private Trouble trouble = Trouble.None(fleet.Components.Count);
    private Duration runningTime;
    private long returns;
    private bool hasRun;
    private bool hasFailed;

    public Fleet Fleet => fleet;

    public Instant AsOf => asOf;

    public Duration? Relapse => relapse;

    /// <summary>For how long after <see cref="AsOf"/> the log has been silent; null if it has not.</summary>
    public Duration? Silence { get; private init; }

    public long Failures => FailuresAgo.Count;

    /// <summary>By <see cref="Mark"/>, how long after it each failure came.</summary>
    public Histogram[] FailuresAfter { get; } = Array.ConvertAll(Enum.GetValues<Mark>(), _ => new Histogram());

    /// <summary>How long before <see cref="AsOf"/> each failure came.</summary>
    public Histogram FailuresAgo { get; } = new();

    public Histogram FailureAges { get; } = new();

    /// <summary>The greatest age that any component has reached.</summary>
    public Duration Oldest { get; private set; }

    /// <summary>
    /// Where chance explains the failures in the window, only those of one instant count as together.
    /// </summary>
    public CommonCauseCounts CommonCauses => near.IsChance ? tied : near;

    public SlowCauseSearch SlowCauses { get; } = new(fleet);

    public CallCount Calls { get; private set; }

    /// <summary>When the first exposure began.</summary>
    public Instant Start => first ?? asOf;

    /// <summary>How many systems have been exposed.</summary>
    public long Systems { get; private set; }

    /// <summary>Whether hardly any component has come back, so that later levels always come at greater ages.</summary>
    public bool RunsOnce => returns * 20 < Failures;

    /// <summary>Whether there is a curve over age.</summary>
    public bool Wears => fleet.Effects.Has(EffectKinds.Wear) && !AgeIsDate;

    /// <summary>
    /// Whether all components are always of one age, so that a curve over the date would be the curve over age again.
    /// Such a curve is taken for wear.
    /// </summary>
    public bool DateIsAge => Wears && lastBirth - firstBirth < Oldest * SameBirth;

    /// <summary>
    /// Whether no event says how old any part is, so that an age is only the time since watching began, less outages.
    /// Beside the curve over the date, one over such ages would find that parts which are often out stay young.
    /// </summary>
    private bool AgeIsDate =>
        !knowsAges
        && fleet.Effects.Has(EffectKinds.Date)
        && !fleet.Elapsed
        && !fleet.Baselines.Any(spec => spec.Ageing);

    /// <summary>Replays a history to a new pass and another observer, without its failures to start.</summary>
    /// <remarks>If the log has gone silent, the pass ends there: a feed that has stopped is no sign of sound equipment.</remarks>
    public static FirstPass Of(FleetHistory history, TimelineObserver beside)
    {
        Fleet fleet = history.Fleet;
        Duration? window = fleet.Effects.Has(EffectKinds.Recent) ? fleet.DurationOf(fleet.Effects.Together) : null;
        var pass = new FirstPass(fleet, history.AsOf, window);
        pass.Calls = history.ReplayRunning(new ObserverPair(beside, pass));

        Duration? silence = pass.FindSilence();
        bool livesAreShort = pass.Failures >= FailuresPerBand && pass.runningTime / pass.Failures < window * ShortLife;
        if (silence is not null || livesAreShort)
        {
            Instant end = history.AsOf - silence.GetValueOrDefault();
            pass = new(fleet, end, livesAreShort ? null : window) { Silence = silence };
            pass.Calls = (history with { AsOf = end }).ReplayRunning(pass);
        }

        return pass;
    }

    /// <summary>How many bands the failures can bear.</summary>
    public int BandCount(int most) => (int)Math.Clamp(Failures / FailuresPerBand, FewestBands, most);

    public override void Exposed(SystemState state, Duration length)
    {
        near.Exposed(state, length);
        tied.Exposed(state, length);
        SlowCauses.Exposed(state, length);
        hasRun = true;
        first = Instant.Min(Start, state.At);
        foreach (int component in state.InSet)
        {
            Duration age = state.AgeOf(component);
            runningTime += length;
            Oldest = Duration.Max(Oldest, age + (length * state.PaceOf(component)));
            Instant birth =
                state.At
                - (state.Design.Turns == Turns.Even ? age / state.Design.PaceOf(component, default, default) : age);
            firstBirth = Instant.Min(firstBirth, birth);
            lastBirth = Instant.Max(lastBirth, birth);
        }
    }

    public override void Failed(SystemState state, int component)
    {
        if (trouble.IsRelapse(component, state.At, relapse))
        {
            return;
        }

        for (int mark = 0; mark < FailuresAfter.Length; mark++)
        {
            if (state.At - trouble.TimeOf((Mark)mark, component) is { } wait && wait > near.Window)
            {
                FailuresAfter[mark].Add(wait);
            }
        }

        near.Failed(state, component);
        tied.Failed(state, component);
        SlowCauses.Failed(state, component);
        hasFailed = true;
        FailuresAgo.Add(asOf - state.At);
        FailureAges.Add(state.AgeOf(component));
    }

    public override void Applied(SystemState state, Event applied, Outcome outcome)
    {
        near.Applied(state, applied, outcome);
        tied.Applied(state, applied, outcome);
        SlowCauses.Applied(state, applied, outcome);
        trouble.Follow(state, applied, relapse);
        knowsAges |=
            outcome is Outcome.Applied or Outcome.Early && applied.Type is EventType.Started or EventType.Replaced;
        if (hasFailed && outcome == Outcome.Applied && applied.Type is EventType.Repaired or EventType.Replaced)
        {
            returns++;
        }
    }

    public override void Changed(SystemState state, ComponentSet touched) => trouble.Follow(state, touched);

    public override void Finished(string system, SystemState state)
    {
        near.Finished(system, state);
        tied.Finished(system, state);
        SlowCauses.Finished(system, state);
        Systems += hasRun ? 1 : 0;
        (hasRun, hasFailed) = (false, false);
        trouble = Trouble.None(fleet.Components.Count);
    }

    private Duration? FindSilence()
    {
        if (
            RunsOnce
            || FailuresAgo.At(Strays + 1) is not { } gap
            || FailuresAgo.At(Strays + LastFailures) is not { } earlier
        )
        {
            return null;
        }

        Duration between = Duration.Max((earlier - gap) / LastFailures, (asOf - Start - gap) / Failures);

        // The histogram rounds up, and the failure before the silence must stay in.
        return gap > between * Missing ? gap * (1 - Histogram.Precision) : null;
    }
}
