using EsosStream.Monitoring.Analysis;
using EsosStream.Monitoring.Effects;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Forecasts;
using EsosStream.Monitoring.Signals;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;

namespace EsosStream.Monitoring.Backtesting;

/// <summary>A system in a backtest, and how far its events have been applied.</summary>
internal sealed class ReplayedSystem
{
    private readonly Fleet fleet;
    private readonly string name;
    private readonly SystemSignals signals;
    private readonly Event[] events;
    private int applied;
    private (Profiler By, Profile Profile, int Events)? profiled;

    public ReplayedSystem(FleetHistory history, SystemHistory system, Scorecard card)
    {
        fleet = history.Fleet;
        name = system.Name;
        signals = system.Signals;
        // A retracted repair can take back an outage's own end.
        HashSet<Instant> ends =
        [
            .. system.Events.Where(e => e is { IsOwnEnd: true, Retracted: false }).Select(e => e.Time),
        ];
        events = [.. system.Events.Where(e => (!e.Retracted || ends.Contains(e.Time)) && e.Time <= history.AsOf)];
        State = SystemState.Initial(fleet, name);
        FollowUp = new(fleet, card);

        Instant? firstEvent = events.Length > 0 ? events[0].Time : null;
        Instant? listedSince = State.Phase == Phase.Listed ? State.At : null;
        FirstKnown = new[] { firstEvent, listedSince }.Min();
    }

    public SystemState State { get; }

    public FollowUp FollowUp { get; }

    /// <summary>Null for a system that is not listed, and has no event.</summary>
    public Instant? FirstKnown { get; }

    /// <summary>A change of design is one too.</summary>
    public Instant? NextEvent =>
        new[] { applied < events.Length ? events[applied].Time : null, State.NextChange?.From }.Min();

    /// <summary>Applies the events of the next instant, and returns how many there were.</summary>
    public int Step()
    {
        ReadOnlySpan<Event> remaining = events.AsSpan(applied);
        if (State.NextChange is { } change && (remaining.IsEmpty || change.From < remaining[0].Time))
        {
            Timeline.Advance(fleet, State, change.From, FollowUp);
            return 0;
        }

        ReadOnlySpan<Event> instant = remaining[..Timeline.InstantLength(remaining)];
        Timeline.Fold(fleet, State, instant, FollowUp);
        applied += instant.Length;
        return instant.Length;
    }

    /// <inheritdoc cref="FollowUp.Look"/>
    public Instant? Look(Instant now, Contestants contestants, FitAge age) =>
        FollowUp.Look(State, now, ForecastsBy(contestants, age));

    public SystemForecasts ForecastsBy(Contestants contestants, FitAge age)
    {
        FittedModel model = contestants.Model;
        Profile? profile = model.Advisor.DependsOn.HasFlag(RiskInputs.History) ? ProfileBy(model.Profiler) : null;
        return new(contestants, age, name, profile, () => ProfileBy(model.Profiler));
    }

    private Profile ProfileBy(Profiler profiler)
    {
        (_, Profile profile, int known) =
            profiled is { } last && last.By == profiler ? last : (profiler, profiler.Begin(name).With(signals), 0);
        profile = known == applied ? profile : profiler.Extend(profile, events.AsSpan(known..applied));
        profiled = (profiler, profile, applied);
        return profile;
    }
}
