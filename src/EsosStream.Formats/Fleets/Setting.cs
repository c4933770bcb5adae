using EsosStream.Formats.Records;
using EsosStream.Formats.Times;
using EsosStream.Monitoring;
using YamlDotNet.Core;
using YamlDotNet.RepresentationModel;

namespace EsosStream.Formats.Fleets;

/// <summary>One value of a fleet file, which knows its file, line and key for the sake of error messages.</summary>
/// <param name="lines">What goes before a line's number, such as "fleets.yaml, line".</param>
internal sealed class Setting(YamlNode node, string lines, string path, long line)
{
    public bool IsList => node is YamlSequenceNode;

    public bool IsMapping => node is YamlMappingNode;

    private bool IsNull => node is YamlScalarNode { Style: ScalarStyle.Plain, Value: null or "" or "~" or "null" };

    /// <summary>A cell of a register, which is checked like any other value.</summary>
    public static Setting OfCell(string text, string lines, long line, string column) =>
        new(new YamlScalarNode(text) { Style = ScalarStyle.DoubleQuoted }, lines, Names.Printable(column, 60), line);

    /// <summary>Other text at the same place.</summary>
    public Setting WithText(string text) => OfCell(text, lines, line, path);

    public InputException Wrong(string why) => new($"{lines} {line}: {(path.Length > 0 ? path + ": " : "")}{why}.");

    public string Text()
    {
        if (IsNull)
        {
            throw Wrong("a value is needed");
        }

        return node is YamlScalarNode { Value: { } text }
            ? Names.Trim(text).ToString()
            : throw Wrong("one value is needed here, not a list or a mapping");
    }

    public string Name() =>
        Names.Fault(Text()) is { } fault ? throw Wrong($"the name {Names.Quote(Text())} {fault}") : Text();

    /// <summary>One of the given words, in any case.</summary>
    public string Word(params IReadOnlyList<string> words) =>
        words.FirstOrDefault(word => Names.Loose(word) == Names.Loose(Text()))
        ?? throw Wrong($"{Names.Quote(Text())} is not one of {string.Join(", ", words)}{Names.Suggest(Text(), words)}");

    public T Choice<T>()
        where T : struct, Enum =>
        Enum.Parse<T>(Word([.. Enum.GetNames<T>().Select(name => name.ToLowerInvariant())]), ignoreCase: true);

    public bool Flag() => Word("true", "false", "yes", "no", "on", "off") is "true" or "yes" or "on";

    public double Number(Func<double, bool> allowed, string what) =>
        Numbers.TryPlain(Text(), out double value) && allowed(value)
            ? value
            : throw Wrong($"{Names.Quote(Text())} is not {what}");

    public int Count(int most, string why, int least = 1) =>
        (int)Number(
            count => double.IsInteger(count) && count >= least && count <= most,
            $"a whole number from {least} to {most}, {why}"
        );

    public double Positive() => Number(value => value > 0, "a number above 0");

    /// <summary>A length of time such as <c>90s</c>, <c>1h30m</c> or <c>3 days</c>, in seconds.</summary>
    public double Seconds() =>
        (Text() == "0" ? 0 : Lengths.WithUnits(Text())) is <= Lengths.Longest and var seconds
            ? seconds
            : throw Wrong(
                $"{Names.Quote(Text())} is not a length of time such as 30s, 10m, 72h or 3d, of at most 100 years"
            );

    public IReadOnlyList<Setting> Items() =>
        node is YamlSequenceNode list
            ? [.. list.Children.Select((item, index) => new Setting(item, lines, $"{path}[{index}]", item.Start.Line))]
            : throw Wrong("a list is needed, such as [a, b]");

    /// <summary>
    /// The entries of a mapping whose keys the user chooses, with those of a merge key (&lt;&lt;) last.
    /// </summary>
    public IReadOnlyList<(Setting Key, Setting Value)> Entries()
    {
        List<(Setting Key, Setting Value)> entries = [];
        HashSet<string> keys = [];
        HashSet<YamlNode> merged = new(ReferenceEqualityComparer.Instance);
        Queue<YamlNode> sources = new([node]);
        while (sources.TryDequeue(out YamlNode? source))
        {
            if (source is not YamlMappingNode mapping)
            {
                throw Wrong("keys and values are needed here, such as {key: value}");
            }

            foreach ((YamlNode key, YamlNode value) in mapping)
            {
                string name = new Setting(key, lines, path, key.Start.Line).Text();
                string inner = (path.Length > 0 ? path + "." : "") + Names.Printable(name, 60);
                if (name == "<<")
                {
                    IList<YamlNode> bases = value is YamlSequenceNode several ? several.Children : [value];
                    foreach (YamlNode unseen in bases.Where(merged.Add))
                    {
                        sources.Enqueue(unseen);
                    }
                }
                else if (keys.Add(name))
                {
                    entries.Add((new(key, lines, inner, key.Start.Line), new(value, lines, inner, key.Start.Line)));
                }
                else if (ReferenceEquals(source, node))
                {
                    throw new Setting(key, lines, inner, key.Start.Line).Wrong("the key is given twice");
                }
            }
        }

        return entries;
    }

    /// <summary>A mapping that may hold only these keys. A key with no value counts as left out.</summary>
    public Section Keys(params IReadOnlyList<string> known)
    {
        Dictionary<string, Setting> values = [];
        foreach ((Setting key, Setting value) in Entries())
        {
            if (!known.Contains(key.Text()))
            {
                throw key.Wrong(
                    key.Text().Contains(":\u00a0", StringComparison.Ordinal)
                        ? "a no-break space follows the colon; type a plain space in its place"
                        : $"unknown key{Names.Suggest(key.Text(), known)}; the keys here are {string.Join(", ", known)}"
                );
            }

            if (!value.IsNull)
            {
                values[key.Text()] = value;
            }
        }

        return new(this, values);
    }
}

internal sealed class Section(Setting whole, Dictionary<string, Setting> values)
{
    public Setting? this[string key] => values.GetValueOrDefault(key);

    public Setting Required(string key) => this[key] ?? throw whole.Wrong($"the key '{key}' is missing");
}
