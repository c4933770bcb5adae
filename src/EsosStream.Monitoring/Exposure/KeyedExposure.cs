using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;
using EsosStream.Statistics.Baselines;
using EsosStream.Statistics.Estimation;

namespace EsosStream.Monitoring.Exposure;

/// <summary>Where in a stretch one key gives way to the next.</summary>
/// <param name="Offset">From the start of the stretch. It may lie beyond the end.</param>
internal readonly record struct Boundary<TKey>(Duration Offset, TKey Next);

/// <summary>Gives each failure a key, and cuts each stretch where its key changes.</summary>
internal abstract class KeyedExposure<TKey>(Fleet fleet, IReadOnlyList<Baseline> baselines)
    : ExposureObserver(fleet, baselines)
    where TKey : struct
{
    public override void Failed(SystemState state, int component) =>
        Add(KeyOf(state, component), component, new Tally(1, 0));

    /// <summary>The key that holds for a component in this state, at the state's time.</summary>
    protected abstract TKey KeyOf(SystemState state, int component);

    /// <summary>Null if only an event ends the key. A key that follows the date or the age ends by itself.</summary>
    protected virtual Boundary<TKey>? EndOf(TKey key, in Stretch stretch) => null;

    protected abstract void Add(TKey key, int component, Tally tally);

    protected virtual void Add(TKey key, in Stretch part) => Add(key, part.Component, new Tally(0, part.Exposure()));

    private protected sealed override void Gather(SystemState state, in Stretch stretch)
    {
        TKey key = KeyOf(state, stretch.Component);
        Duration from = Duration.Zero;
        while (EndOf(key, stretch) is { } boundary && boundary.Offset < stretch.Length)
        {
            // Rounding can put a boundary just before the part that it ends.
            Duration to = Duration.Max(from, boundary.Offset);
            Add(key, stretch.Part(from, to));
            from = to;
            key = boundary.Next;
        }

        Add(key, stretch.Part(from, stretch.Length));
    }
}
