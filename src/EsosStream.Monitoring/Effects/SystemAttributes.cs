using System.Globalization;
using EsosStream.Statistics.Effects;

namespace EsosStream.Monitoring.Effects;

/// <summary>One attribute of one system, as it was written.</summary>
public sealed record AttributeValue(string System, string Name, string Value)
{
    /// <summary>Null if the value is not a finite number.</summary>
    public double? Number =>
        double.TryParse(Value, NumberStyles.Float, CultureInfo.InvariantCulture, out double number)
        && double.IsFinite(number)
            ? number
            : null;
}

/// <summary>
/// What is known of a fleet's systems. An attribute whose values are all numbers is taken as a quantity.
/// </summary>
public sealed class SystemAttributes
{
    public const int MostAttributes = 20;

    // The fit's matrix is dense in these. A quantity has one, and a category one for each value that it keeps.
    private const int MostTerms = 150;
    private const int MostValues = 50;

    /// <param name="values">At most one for each system and name, of up to <see cref="MostAttributes"/> names.</param>
    public SystemAttributes(IEnumerable<AttributeValue> values)
    {
        Values =
        [
            .. values
                .OrderBy(value => value.Name, StringComparer.Ordinal)
                .ThenBy(value => value.System, StringComparer.Ordinal),
        ];
        IGrouping<string, AttributeValue>[] attributes = [.. Values.GroupBy(value => value.Name)];
        ArgumentOutOfRangeException.ThrowIfGreaterThan(attributes.Length, MostAttributes, nameof(values));
        All = WithinMostTerms([.. attributes.Select(TraitOf).Where(trait => trait.BandCount > 0)]);
        Blocks = Block.Row(All.Select(trait => trait.BandCount));
    }

    public static SystemAttributes None { get; } = new([]);

    /// <summary>By name, and then by system.</summary>
    public IReadOnlyList<AttributeValue> Values { get; }

    internal IReadOnlyList<Trait> All { get; }

    /// <summary>Where the bands of each are, among those of all.</summary>
    internal Block[] Blocks { get; }

    internal Weighted[] CovariatesOf(string system)
    {
        List<Weighted> known = [];
        for (int index = 0; index < All.Count; index++)
        {
            if (All[index].ValueOf(system) is (int band, double value))
            {
                known.Add(new(Blocks[index][band], value));
            }
        }

        return [.. known];
    }

    // The categories with the most values give up their rarest first.
    private static Trait[] WithinMostTerms(Trait[] traits)
    {
        int most = MostValues;
        while (traits.Sum(trait => Math.Min(most, trait.BandCount)) > MostTerms)
        {
            most--;
        }

        return Array.ConvertAll(traits, trait => trait is Category category ? category.Commonest(most) : trait);
    }

    private static Trait TraitOf(IGrouping<string, AttributeValue> values) =>
        values.All(value => value.Number is not null)
            ? new Quantity(values.Key, values.ToDictionary(value => value.System, value => value.Number!.Value))
            : Category.Of(values.Key, values.ToDictionary(value => value.System, value => value.Value));
}
