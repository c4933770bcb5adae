using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Time;

namespace EsosStream.Monitoring.Timelines;

/// <summary>
/// A system's state just before one of its instants. A late event is folded in from the last one before it.
/// </summary>
public readonly record struct Checkpoint(Instant Time, SystemState Before)
{
    /// <summary>One instant in 2 to this power has a checkpoint.</summary>
    private const int SpacingBits = 7;

    /// <summary>Folds normalised events into the state, and notes the checkpoints on the way.</summary>
    internal static void FoldNoting(
        Fleet fleet,
        SystemState state,
        ReadOnlySpan<Event> events,
        TimelineObserver observer,
        List<Checkpoint> checkpoints
    )
    {
        while (!events.IsEmpty)
        {
            int length = Timeline.InstantLength(events);
            if (IsDueAt(events[0].Time))
            {
                checkpoints.Add(new(events[0].Time, state.Copy()));
            }

            Timeline.Fold(fleet, state, events[..length], observer);
            events = events[length..];
        }
    }

    // By a hash of the time rather than by a count, so that where they lie does not depend on the order of arrival.
    // Stored checkpoints are kept up to date only where this says so: it must not change without deleting them.
    private static bool IsDueAt(Instant time)
    {
        ulong hash = (ulong)(long)time.Ticks * 0x9E3779B97F4A7C15;
        hash = (hash ^ (hash >> 32)) * 0xBF58476D1CE4E5B9;
        return hash >> (64 - SpacingBits) == 0;
    }
}
