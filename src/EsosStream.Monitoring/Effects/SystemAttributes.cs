using System.Globalization;
using EsosStream.Statistics.Effects;

namespace EsosStream.Monitoring.Effects;

/// <summary>One attribute of one system, as it was written.</summary>
public sealed record AttributeValue(string System, string Name, string Value);

/// <summary>
/// What is known of a fleet's systems. An attribute whose values are all numbers is taken as a quantity.
/// </summary>
public sealed class SystemAttributes
{
    /// <param name="values">At most one for each system and name.</param>
    public SystemAttributes(IEnumerable<AttributeValue> values)
    {
        Values =
        [
            .. values
                .OrderBy(value => value.Name, StringComparer.Ordinal)
                .ThenBy(value => value.System, StringComparer.Ordinal),
        ];
        All = [.. Values.GroupBy(value => value.Name).Select(TraitOf)];
    }

    public static SystemAttributes None { get; } = new([]);

    /// <summary>By name, and then by system.</summary>
    public IReadOnlyList<AttributeValue> Values { get; }

    internal IReadOnlyList<Trait> All { get; }

    internal Weighted[] CovariatesOf(string system, Terms terms) =>
        All.Count == 0 ? [] : terms.CovariatesOf([.. All.Select(attribute => attribute.ValueOf(system))]);

    private static Trait TraitOf(IGrouping<string, AttributeValue> values) =>
        values.All(value => NumberIn(value) is not null)
            ? new Quantity(values.Key, values.ToDictionary(value => value.System, value => NumberIn(value)!.Value))
            : new Category(values.Key, values.ToDictionary(value => value.System, value => value.Value));

    private static double? NumberIn(AttributeValue value) =>
        double.TryParse(value.Value, NumberStyles.Float, CultureInfo.InvariantCulture, out double number)
        && double.IsFinite(number)
            ? number
            : null;
}
