using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;

namespace EsosStream.Monitoring.Effects;

/// <summary>What must be known of a history before it can be cut into cells. The replay must keep ages.</summary>
internal sealed class Outline(Fleet fleet, Instant asOf) : TimelineObserver
{
    private const int MostDateBands = 32;
    private const int MostAgeBands = 16;
    private const int FewestBands = 4;
    private const int FailuresPerBand = 5;

    private readonly Histogram timesAgo = new();
    private readonly Histogram ages = new();
    private Instant? first;
    private Duration oldest;
    private long failures;
    private long returns;
    private bool hasRun;
    private bool hasFailed;

    public BurstCounts Bursts { get; } = new(fleet, fleet.DurationOf(fleet.Effects.Together));

    /// <summary>When the first exposure began.</summary>
    public Instant Start => first ?? asOf;

    /// <summary>How many systems have been exposed.</summary>
    public long Systems { get; private set; }

    /// <summary>Whether hardly any component has come back, so that later levels always come at greater ages.</summary>
    public bool RunsOnce => returns * 20 < failures;

    /// <summary>Over the time since <see cref="Start"/>.</summary>
    public Bands DateBands() =>
        Bands.Around(timesAgo, asOf - Start, BandCount(EffectKinds.Date, MostDateBands)).Reversed();

    // A fitted shape needs the bands too.
    public Bands AgeBands() =>
        Bands.Around(ages, oldest, BandCount(fleet.FitsShape ? EffectKinds.None : EffectKinds.Wear, MostAgeBands));

    public override void Exposed(SystemState state, Duration length)
    {
        Bursts.Exposed(state, length);
        hasRun = true;
        first = Instant.Min(Start, state.At);
        foreach (int component in fleet.Design.InSet(state.OutSet))
        {
            oldest = Duration.Max(oldest, state.AgeOf(component) + length);
        }
    }

    public override void Failed(SystemState state, int component)
    {
        Bursts.Failed(state, component);
        failures++;
        hasFailed = true;
        timesAgo.Add(asOf - state.At);
        ages.Add(state.AgeOf(component));
    }

    public override void Applied(SystemState state, Event applied, Outcome outcome)
    {
        Bursts.Applied(state, applied, outcome);
        if (hasFailed && outcome == Outcome.Applied && applied.Type is EventType.Repaired or EventType.Replaced)
        {
            returns++;
        }
    }

    public override void Finished(string system, SystemState state)
    {
        Bursts.Finished(system, state);
        Systems += hasRun ? 1 : 0;
        (hasRun, hasFailed) = (false, false);
    }

    private int BandCount(EffectKinds kind, int most) =>
        fleet.Effects.Has(kind) ? (int)Math.Clamp(failures / FailuresPerBand, FewestBands, most) : 1;
}
