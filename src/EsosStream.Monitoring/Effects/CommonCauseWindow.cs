using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;

namespace EsosStream.Monitoring.Effects;

/// <param name="OutCount">How many components were out before it.</param>
internal readonly record struct WindowStart(Instant Time, int OutCount);

/// <summary>Follows the short time after an outage begins in a system, in which failures come with it.</summary>
internal sealed class CommonCauseWindow(Duration window)
{
    /// <summary>Null before the first, and once the system has recovered from it.</summary>
    public WindowStart? Latest { get; set; }

    /// <summary>How many components were out before it began.</summary>
    public int OutCount => Latest.GetValueOrDefault().OutCount;

    /// <summary>The last instant of the latest window.</summary>
    public Instant End => Latest.GetValueOrDefault().Time + window;

    public bool Covers(Instant time) => Latest is not null && time <= End;

    /// <summary>Takes a counted failure, and says whether it began a window.</summary>
    public bool Failed(SystemState state) => Begin(state.At, state.OutCount);

    /// <summary>Whether this failure came in a window that had already taken the system down.</summary>
    /// <remarks>The paper's tallies drop it. That would make one cause look weaker, the more are out.</remarks>
    public bool Hides(Event applied, Outcome outcome) => outcome == Outcome.FailedWhileDown && Covers(applied.Time);

    /// <summary>Takes any event, and says whether it began a window.</summary>
    public bool Applied(SystemState state, Event applied, Outcome outcome)
    {
        if (outcome != Outcome.Applied || applied.Type is EventType.Idled or EventType.Engaged)
        {
            return false;
        }

        if (applied.Type == EventType.Removed)
        {
            return state.Phase == Phase.Running
                && state.OutCount <= state.Design.Levels
                && Begin(state.At, state.OutCount - 1);
        }

        if (state.OutCount <= OutCount)
        {
            Reset();
        }

        return false;
    }

    public void Reset() => Latest = null;

    private bool Begin(Instant time, int outCount)
    {
        if (Covers(time))
        {
            return false;
        }

        Latest = new(time, outCount);
        return true;
    }
}
