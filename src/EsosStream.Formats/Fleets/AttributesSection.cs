using EsosStream.Formats.Records;
using EsosStream.Monitoring.Effects;

namespace EsosStream.Formats.Fleets;

/// <summary>Gathers the <c>attributes</c> of a fleet's systems.</summary>
internal sealed class AttributesSection
{
    private readonly List<(AttributeValue Value, Setting Source)> values = [];

    // From the loose form of each attribute's name, and of each of its values, to the first spelling.
    private readonly Dictionary<string, string> spellings = [];
    private readonly Dictionary<(string Name, string Value), string> valueSpellings = [];

    public void Add(string system, IEnumerable<(Setting Name, Setting Value)> attributes)
    {
        HashSet<string> seen = [];
        foreach ((Setting key, Setting value) in attributes)
        {
            string name = AttributeName(key);
            if (!seen.Add(name))
            {
                throw key.Wrong("the attribute is given twice (case and spacing aside)");
            }

            // No value is a fault, not an unknown: YAML reads {kw: 7,5} as a kw of 7, and a key 5 with none.
            (string, string) loose = (name, Names.Loose(value.Name()));
            valueSpellings.TryAdd(loose, value.Name());
            values.Add((new(system, name, valueSpellings[loose]), value));
        }
    }

    public SystemAttributes ToAttributes()
    {
        foreach (IEnumerable<(AttributeValue, Setting)> attribute in values.GroupBy(one => one.Value.Name))
        {
            RefuseWordsAmongNumbers(attribute);
        }

        return values.Count > 0 ? new(values.Select(one => one.Value)) : SystemAttributes.None;
    }

    // One 'n/a' or '75 kW' would turn a quantity into a category, without a word.
    private static void RefuseWordsAmongNumbers(IEnumerable<(AttributeValue Value, Setting Source)> attribute)
    {
        Setting[] words = [.. attribute.Where(one => one.Value.Number is null).Select(one => one.Source)];
        if (words is [var first, ..] && 2 * words.Length < attribute.Count())
        {
            throw first.Wrong(
                $"{Names.Quote(first.Text())} is not a number, as most values of this attribute are; "
                    + "leave it out if it is unknown, or if the numbers are labels, write them like line-2"
            );
        }
    }

    private string AttributeName(Setting key)
    {
        string loose = Names.Loose(key.Name());
        if (spellings.TryAdd(loose, key.Name()) && spellings.Count > SystemAttributes.MostAttributes)
        {
            throw key.Wrong(
                $"a fleet's systems can have at most {SystemAttributes.MostAttributes} different attributes"
            );
        }

        return spellings[loose];
    }
}
