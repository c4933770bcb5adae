using EsosStream.Formats.Fleets;
using EsosStream.Formats.Records;
using EsosStream.Monitoring.Events;

namespace EsosStream.Formats.Samples;

/// <summary>What an entry of <c>input.tags</c> makes of one tag's name.</summary>
/// <param name="System">Null where the record must give it, and likewise the component.</param>
internal sealed record TagMatch(Source Source, ValueTable Values, string? System, string? Component);

/// <summary>Finds the entries of one mapping that match a tag, and remembers them. Not thread-safe.</summary>
internal sealed class TagTable(InputMapping mapping)
{
    private const int CachedTags = 100_000;

    private readonly (TagRule Rule, SplitPattern Pattern, ValueTable Values)[] entries =
    [
        .. mapping
            .Tags.GroupBy(rule => rule.Match)
            .SelectMany(alike =>
                alike.Select(
                    (rule, index) =>
                        (rule, new SplitPattern(rule.Match), new ValueTable(rule, SeriesOf(rule.Match, index)))
                )
            ),
    ];

    private readonly Dictionary<string, TagMatch[]>.AlternateLookup<ReadOnlySpan<char>> known = new Dictionary<
        string,
        TagMatch[]
    >().GetAlternateLookup<ReadOnlySpan<char>>();

    public Qualities Qualities { get; } = new(mapping.Good);

    public bool NamesAreTags { get; } = mapping.NamesAreTags;

    /// <summary>The tag behind the name of a second or later series of it.</summary>
    public static string WithoutNumber(string series) =>
        series.LastIndexOf(" #", StringComparison.Ordinal) is > 0 and int at ? series[..at] : series;

    public TagMatch[] Find(ReadOnlySpan<char> tag)
    {
        if (known.TryGetValue(tag, out TagMatch[]? matches))
        {
            return matches;
        }

        // Room is left for the number of a series.
        if (tag.Length > Limits.NameLength - 8 || Names.Fault(tag) is not null)
        {
            return [];
        }

        if (known.Dictionary.Count >= CachedTags)
        {
            known.Dictionary.Clear();
        }

        string name = tag.ToString();
        return known.Dictionary[name] = Match(name);
    }

    private static string SeriesOf(string tag, int index) => index == 0 ? tag : $"{tag} #{index + 1}";

    private static string? Part(SplitPattern pattern, string placeholder, string tag) =>
        pattern.Placeholders.ToList().IndexOf(placeholder) is >= 0 and int index
        && pattern.TryMatch(tag, index, out ReadOnlySpan<char> part)
            ? part.ToString()
            : null;

    // Entries with one pattern all apply, each as a series of its own: a state word may tell both a fault and a turn.
    private TagMatch[] Match(string tag)
    {
        string? first = Array.Find(entries, entry => entry.Pattern.TryMatch(tag, 0, out _)).Rule?.Match;
        return
        [
            .. entries
                .Where(entry => entry.Rule.Match == first)
                .Select(
                    (entry, index) =>
                        new TagMatch(
                            new(SourceKind.Tag, SeriesOf(tag, index)),
                            entry.Values,
                            entry.Rule.System ?? Part(entry.Pattern, "system", tag),
                            entry.Rule.Component ?? Part(entry.Pattern, "component", tag)
                        )
                ),
        ];
    }
}
