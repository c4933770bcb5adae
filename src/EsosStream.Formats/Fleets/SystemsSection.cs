using EsosStream.Formats.Records;
using EsosStream.Monitoring.Effects;

namespace EsosStream.Formats.Fleets;

/// <summary>A fleet's <c>systems</c>, each of which is a name, or a mapping that says more.</summary>
internal sealed class SystemsSection
{
    private readonly HashSet<string> systems = [];
    private readonly HashSet<string> described = [];
    private readonly List<(AttributeValue Value, Setting Source)> values = [];

    // From the loose form of each attribute's name, and of each of its values, to the first spelling.
    private readonly Dictionary<string, string> spellings = [];
    private readonly Dictionary<(string Name, string Value), string> valueSpellings = [];

    private SystemsSection() { }

    public static IReadOnlyList<string> Keys { get; } = ["name", "attributes"];

    public static (IReadOnlySet<string> Systems, SystemAttributes Attributes) Read(Setting? setting)
    {
        var section = new SystemsSection();
        foreach (Setting entry in setting?.Items() ?? [])
        {
            section.ReadEntry(entry);
        }

        return (section.systems, section.Attributes());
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

    private SystemAttributes Attributes()
    {
        foreach (IEnumerable<(AttributeValue, Setting)> attribute in values.GroupBy(one => one.Value.Name))
        {
            RefuseWordsAmongNumbers(attribute);
        }

        return values.Count > 0 ? new(values.Select(one => one.Value)) : SystemAttributes.None;
    }

    private void ReadEntry(Setting entry)
    {
        if (!entry.IsMapping)
        {
            systems.Add(entry.Name());
            return;
        }

        Section keys = entry.Keys(Keys);
        Setting name = keys.Required("name");
        if (!described.Add(name.Name()))
        {
            throw name.Wrong($"the system {Names.Quote(name.Name())} is described twice");
        }

        systems.Add(name.Name());
        if (keys["attributes"] is { } attributes)
        {
            ReadAttributes(name.Name(), attributes);
        }
    }

    private void ReadAttributes(string system, Setting attributes)
    {
        HashSet<string> seen = [];
        foreach ((Setting key, Setting value) in attributes.Entries())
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
