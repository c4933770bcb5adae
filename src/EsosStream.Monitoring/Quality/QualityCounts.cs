using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;

namespace EsosStream.Monitoring.Quality;

/// <summary>Counts the systems and the failures that show each fault of a log.</summary>
internal sealed class QualityCounts(Fleet fleet) : TimelineObserver
{
    // Of the system being replayed; null until it has one.
    private EventType? firstType;
    private Event? lastFailure;

    /// <summary>How close two failures may come to be taken for one cause, from the narrowest up.</summary>
    public static Duration[] Windows { get; } =
    [.. new[] { 0, 10, 100, 1000, 10_000 }.Select(ms => Duration.From(TimeSpan.FromMilliseconds(ms)))];

    public long Systems { get; private set; }

    /// <summary>Systems that are not listed, and begin with a failure.</summary>
    public long KnownByFailure { get; private set; }

    public long AssumedStarts { get; private set; }

    /// <summary>Systems that are down or stopped.</summary>
    public long Ended { get; private set; }

    /// <summary>Every failure that stands, counted or not.</summary>
    public long Failures { get; private set; }

    public long AlreadyOut { get; private set; }

    /// <summary>Failures whose records name no component.</summary>
    public long Unnamed { get; private set; }

    /// <summary>Failures and stops that lie before their system's assumed start.</summary>
    public long BeforeSince { get; private set; }

    public long WhileNotRunning { get; private set; }

    public Duration RunningTime { get; private set; }

    /// <summary>For each window, the failures that follow one of another component within it.</summary>
    public long[] CloseFailures { get; } = new long[Windows.Length];

    public override void AssumedStart(SystemState state) => AssumedStarts++;

    public override void Exposed(SystemState state, Duration length) => RunningTime += length;

    public override void Applied(SystemState state, Event applied, Outcome outcome)
    {
        if (outcome is Outcome.Retracted or Outcome.NotFitted or Outcome.Retired)
        {
            return;
        }

        firstType ??= applied.Type;
        BeforeSince += applied.Time < state.At && applied.Type is EventType.Failed or EventType.Stopped ? 1 : 0;
        if (applied.Type == EventType.Failed && outcome is not (Outcome.Early or Outcome.Overlaps or Outcome.Repeat))
        {
            CountFailure(applied, outcome);
        }
    }

    public override void Finished(string system, SystemState state)
    {
        Systems++;
        if (firstType == EventType.Failed && !fleet.Systems.Contains(system))
        {
            KnownByFailure++;
        }

        if (!state.IsExposed)
        {
            Ended++;
        }

        firstType = null;
        lastFailure = null;
    }

    private void CountFailure(Event failure, Outcome outcome)
    {
        Failures++;
        Unnamed += failure.IsAssigned ? 1 : 0;
        if (outcome == Outcome.AlreadyOut)
        {
            // One trip may raise several of a component's tags.
            bool isSameTrip =
                failure.IsDerived
                && lastFailure is { } trip
                && trip.Subject == failure.Subject
                && failure.Time - trip.Time <= fleet.DurationOf(TimeSpan.FromHours(1));
            AlreadyOut += isSameTrip ? 0 : 1;
            return;
        }

        if (outcome is Outcome.FailedWhileDown or Outcome.FailedWhileStopped)
        {
            WhileNotRunning++;
        }

        // Standby explains why these come with another.
        if (outcome == Outcome.FailedToStart)
        {
            return;
        }

        if (lastFailure is { } earlier && earlier.Component != failure.Component)
        {
            CountIfClose(failure.Time - earlier.Time);
        }

        lastFailure = failure;
    }

    private void CountIfClose(Duration gap)
    {
        for (int window = 0; window < Windows.Length; window++)
        {
            if (gap <= Windows[window])
            {
                CloseFailures[window]++;
            }
        }
    }
}
