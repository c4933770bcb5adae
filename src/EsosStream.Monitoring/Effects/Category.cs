using EsosStream.Monitoring.Reports;
using EsosStream.Statistics.Effects;

namespace EsosStream.Monitoring.Effects;

/// <summary>An attribute whose values are names. At least one system must have it.</summary>
internal sealed class Category : Trait
{
    // Each costs the fit a term. The systems' own factors take up what rarer values do.
    private const int MostValues = 50;

    private readonly string name;
    private readonly IReadOnlyDictionary<string, string> bySystem;
    private readonly (string Value, int Systems)[] values;
    private readonly Dictionary<string, int> indexes;

    public Category(string name, IReadOnlyDictionary<string, string> bySystem)
    {
        this.name = name;
        this.bySystem = bySystem;
        values =
        [
            .. bySystem
                .Values.CountBy(value => value)
                .OrderByDescending(value => value.Value)
                .ThenBy(value => value.Key, StringComparer.Ordinal)
                .Take(MostValues)
                .Select(value => (value.Key, value.Value)),
        ];
        indexes = values.Index().ToDictionary(value => value.Item.Value, value => value.Index);
    }

    public override Covariate Covariate => new(values.Length);

    public override double? ValueOf(string system) =>
        bySystem.TryGetValue(system, out string? value) && indexes.TryGetValue(value, out int index) ? index : null;

    // The typical system has the mean of the systems' logarithms.
    public override IEnumerable<AttributeEffect> Effects(EffectsFit fit, Block block)
    {
        double total = values.Sum(value => value.Systems);
        Weighted[] typical = [.. values.Select((value, index) => new Weighted(block[index], -value.Systems / total))];
        foreach ((int index, (string value, _)) in values.Index())
        {
            Estimate estimate = fit.Of([new(block[index], 1), .. typical]);
            yield return new(name, value, Per: null, estimate.Ratio, estimate.Lower, estimate.Upper);
        }
    }
}
