using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Reports;
using EsosStream.Statistics.Effects;

namespace EsosStream.Monitoring.Effects;

/// <summary>An attribute whose values are names. The systems' own factors take up those left out.</summary>
internal sealed class Category : Trait
{
    private readonly string name;
    private readonly IReadOnlyDictionary<string, string> bySystem;

    // The commonest first.
    private readonly (string Value, int Systems)[] values;
    private readonly Dictionary<string, int> indexes;

    private Category(string name, IReadOnlyDictionary<string, string> bySystem, (string Value, int Systems)[] values)
    {
        this.name = name;
        this.bySystem = bySystem;
        this.values = values;
        indexes = values.Index().ToDictionary(value => value.Item.Value, value => value.Index);
    }

    public override int BandCount => values.Length;

    /// <summary>
    /// A value that only one system has cannot be told from that system, and a value needs another to be compared with.
    /// So the category may keep none.
    /// </summary>
    public static Category Of(string name, IReadOnlyDictionary<string, string> bySystem)
    {
        (string Value, int Systems)[] shared =
        [
            .. bySystem
                .Values.CountBy(value => value)
                .Where(value => value.Value > 1)
                .OrderByDescending(value => value.Value)
                .ThenBy(value => value.Key, StringComparer.Ordinal)
                .Select(value => (value.Key, value.Value)),
        ];
        return new(name, bySystem, shared.Length > 1 ? shared : []);
    }

    public Category Commonest(int count) => new(name, bySystem, [.. values.Take(count)]);

    public override Weighted? ValueOf(string system) =>
        bySystem.TryGetValue(system, out string? value) && indexes.TryGetValue(value, out int index)
            ? new(index, 1)
            : null;

    // The typical system has the mean of the systems' logarithms.
    public override IEnumerable<AttributeEffect> Effects(TermFit fit)
    {
        double total = values.Sum(value => value.Systems);
        Weighted[] typical = [.. values.Select((value, index) => new Weighted(index, -value.Systems / total))];
        foreach ((int index, (string value, _)) in values.Index())
        {
            Estimate estimate = fit.Of([new(index, 1), .. typical]);
            yield return new(name, value, Per: null, estimate.Ratio, estimate.Lower, estimate.Upper);
        }
    }

    public override IEnumerable<AttributeShare> EffectsOnParts(Fleet fleet, PartFactors parts, Block block) =>
        from value in parts.Values
        where value.Index >= block.Start && value.Index < block.End
        from part in fleet.Components.Zip(value.ByComponent, (component, share) => (component, share))
        where part.share.Lower > 1 || part.share.Upper < 1
        select new AttributeShare(
            name,
            values[value.Index - block.Start].Value,
            part.component,
            part.share.Ratio,
            part.share.Lower,
            part.share.Upper
        );
}
