using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;
using EsosStream.Statistics.Baselines;
using EsosStream.Statistics.Estimation;

namespace EsosStream.Monitoring.Exposure;

/// <summary>Where in a stretch one key gives way to the next.</summary>
/// <param name="Offset">From the start of the stretch. It may lie beyond the end.</param>
internal readonly record struct Boundary<TKey>(Duration Offset, TKey Next);

/// <summary>Failures and exposure by component and by any key. It cuts a stretch where its key changes.</summary>
internal abstract class KeyedTallies<TKey>(Fleet fleet, IReadOnlyList<Baseline> baselines)
    : ExposureObserver(fleet, baselines)
    where TKey : struct, IEquatable<TKey>
{
    private readonly Dictionary<TKey, Tally[]> byKey = [];

    // The components of a system mostly share a key, so this spares most look-ups.
    private (TKey Key, Tally[] Tallies)? lastUsed;

    /// <summary>For each key that occurred, a tally for each component.</summary>
    public IReadOnlyDictionary<TKey, Tally[]> ByKey => byKey;

    public sealed override void Failed(SystemState state, int component) =>
        TalliesOf(KeyOf(state, component))[component] += new Tally(1, 0);

    /// <summary>The key that holds for a component in this state, at the state's time.</summary>
    protected abstract TKey KeyOf(SystemState state, int component);

    /// <summary>Null if only an event ends the key. A key that follows the date or the age ends by itself.</summary>
    protected virtual Boundary<TKey>? EndOf(TKey key, in Stretch stretch) => null;

    /// <summary>Is told of each key before its first tally.</summary>
    protected virtual void Adding(TKey key) { }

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

    private void Add(TKey key, in Stretch part) => TalliesOf(key)[part.Component] += new Tally(0, part.Exposure());

    private Tally[] TalliesOf(TKey key)
    {
        if (lastUsed is { } last && last.Key.Equals(key))
        {
            return last.Tallies;
        }

        if (!byKey.TryGetValue(key, out Tally[]? tallies))
        {
            Adding(key);
            tallies = new Tally[Fleet.Components.Count];
            byKey.Add(key, tallies);
        }

        lastUsed = (key, tallies);
        return tallies;
    }
}
