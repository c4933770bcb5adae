using EsosStream.Formats.Records;
using EsosStream.Formats.Samples;
using EsosStream.Formats.Times;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Sources;
using EsosStream.Monitoring.Time;

namespace EsosStream.Formats.Fleets;

/// <summary>All of one fleet's mappings, and the choice among them.</summary>
public sealed class InputMappings(IReadOnlyList<InputMapping> all)
{
    private readonly (TagRule Rule, SplitPattern Pattern)[] tags =
    [
        .. all.SelectMany(mapping => mapping.Tags).Select(rule => (rule, new SplitPattern(rule.Match))),
    ];

    public static InputMappings None { get; } = new([]);

    public IReadOnlyList<InputMapping> All => all;

    /// <summary>
    /// That of records which no mapping claims. One that stands alone reads any topic, not just its own.
    /// </summary>
    public InputMapping General { get; } =
        all is [{ Files: [] } only] ? only : all.FirstOrDefault(IsUnbound) ?? InputMapping.None;

    public bool HasTags => tags.Length > 0;

    /// <summary>The longest that any of them allows, since one tag may come by several ways.</summary>
    public TimeSpan Lateness { get; } =
        TimeSpan.FromSeconds(all.Max(mapping => Lengths.WithUnits(mapping.Lateness ?? "")) ?? TimeSpan.SecondsPerDay);

    /// <summary>No tag falls silent sooner than this.</summary>
    public TimeSpan ShortestSilence =>
        tags.Select(tag => SilenceOf(tag.Rule)).Append(TagState.ShortestSilence).Min()!.Value;

    /// <summary>A tag that no entry matches any more has been retired, and has none.</summary>
    /// <param name="unheard">Listed systems from which nothing has come, though other tags repeat their values.</param>
    public Lapses LapsesOf(Fleet fleet, IEnumerable<TagState> states, IEnumerable<string> unheard, Instant asOf)
    {
        IEnumerable<Lapse> ofTags =
            from state in states
            let rule = RuleOf(state.Tag)
            where rule is not null
            let lapse = state.LapseAt(fleet, asOf, SilenceOf(rule))
            where lapse is not null
            select lapse;
        bool expectsSamples = tags.Any(tag => tag.Rule.Silence != TagRule.Never);
        return new(
            fleet,
            ofTags.Concat(expectsSamples ? unheard.Select(name => new Lapse(name, null, LapseCause.Silent, null)) : [])
        );
    }

    internal static bool IsUnbound(InputMapping mapping) => mapping is { Topics: [], Files: [] };

    internal InputMapping? BoundTo(Origin origin) => all.FirstOrDefault(mapping => mapping.IsFor(origin));

    internal InputMapping For(Origin origin) => BoundTo(origin) ?? General;

    internal static TimeSpan? SilenceOf(TagRule rule) =>
        rule.Silence switch
        {
            null => null,
            TagRule.Never => TimeSpan.MaxValue,
            var length => TimeSpan.FromSeconds(Lengths.WithUnits(length)!.Value),
        };

    internal TagRule? RuleOf(Tag tag) => RuleOf(tag.Name) ?? RuleOf(TagTable.WithoutNumber(tag.Name));

    private TagRule? RuleOf(string tag) => Array.Find(tags, one => one.Pattern.TryMatch(tag, 0, out _)).Rule;
}
