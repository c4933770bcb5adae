using EsosStream.Monitoring.Effects;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;

namespace EsosStream.Monitoring.Backtesting;

/// <summary>A system in a backtest, and how far its events have been applied.</summary>
internal sealed class ReplayedSystem
{
    private readonly Fleet fleet;
    private readonly string name;
    private readonly Event[] events;
    private int applied;
    private (Profiler By, Profile Profile, int Events)? profiled;

    public ReplayedSystem(FleetHistory history, SystemHistory system, Scorecard card)
    {
        fleet = history.Fleet;
        name = system.Name;
        // A retracted repair can take back an outage's own end.
        HashSet<Instant> ends =
        [
            .. system.Events.Where(e => e is { IsOwnEnd: true, Retracted: false }).Select(e => e.Time),
        ];
        events = [.. system.Events.Where(e => (!e.Retracted || ends.Contains(e.Time)) && e.Time <= history.AsOf)];
        State = SystemState.Initial(fleet, name);
        Hindsight = new(fleet, card);

        Instant? firstEvent = events.Length > 0 ? events[0].Time : null;
        Instant? listedSince = State.Phase == Phase.Listed ? State.At : null;
        FirstKnown = new[] { firstEvent, listedSince }.Min();
    }

    public SystemState State { get; }

    public Hindsight Hindsight { get; }

    /// <summary>Null for a system that is not listed, and has no event.</summary>
    public Instant? FirstKnown { get; }

    public int EventCount => events.Length;

    public bool HasEventBy(Instant time) => applied < events.Length && events[applied].Time <= time;

    /// <summary>Applies the events of the next instant, and then forecasts.</summary>
    public void Step(Ledger ledger, Forecasters forecasters)
    {
        ReadOnlySpan<Event> remaining = events.AsSpan(applied);
        ReadOnlySpan<Event> instant = remaining[..Timeline.InstantLength(remaining)];
        Timeline.Fold(fleet, State, instant, new ObserverPair(Hindsight, ledger));
        applied += instant.Length;
        Look(instant[0].Time, forecasters);
    }

    public void Look(Instant now, Forecasters forecasters)
    {
        Profile? profile = forecasters.Advisor.NeedsStandings ? ProfileBy(forecasters.Profiler) : null;
        Hindsight.Look(State, now, new(forecasters, name, profile, () => ProfileBy(forecasters.Profiler)));
    }

    /// <summary>Enters all that has been applied so far in another ledger.</summary>
    public void Refold(Ledger ledger) =>
        Timeline.Fold(fleet, SystemState.Initial(fleet, name), events.AsSpan(0, applied), ledger);

    private Profile ProfileBy(Profiler profiler)
    {
        (_, Profile profile, int known) =
            profiled is { } last && last.By == profiler ? last : (profiler, profiler.Begin(name), 0);
        profile = known == applied ? profile : profiler.Extend(profile, events.AsSpan(known..applied));
        profiled = (profiler, profile, applied);
        return profile;
    }
}
