using EsosStream.Monitoring.Fleets;
using EsosStream.Statistics.Baselines;
using EsosStream.Statistics.Estimation;

namespace EsosStream.Monitoring.Exposure;

/// <summary>Failures and exposure by component and by any key.</summary>
internal abstract class KeyedTallies<TKey>(Fleet fleet, IReadOnlyList<Baseline> baselines)
    : KeyedExposure<TKey>(fleet, baselines)
    where TKey : struct, IEquatable<TKey>
{
    private readonly Dictionary<TKey, Tally[]> byKey = [];

    // The components of a system mostly share a key, so this spares most look-ups.
    private (TKey Key, Tally[] Tallies)? lastUsed;

    /// <summary>For each key that occurred, a tally for each component.</summary>
    public IReadOnlyDictionary<TKey, Tally[]> ByKey => byKey;

    /// <summary>Is told of each key before its first tally.</summary>
    protected virtual void Adding(TKey key) { }

    protected sealed override void Add(TKey key, int component, Tally tally) => TalliesOf(key)[component] += tally;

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
