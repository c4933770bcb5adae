using System.Text.RegularExpressions;
using EsosStream.Formats.Records;
using EsosStream.Formats.Samples;

namespace EsosStream.Formats.Drafting;

/// <summary>Tags whose names differ only in their system and component.</summary>
/// <param name="Match">Their pattern.</param>
/// <param name="Signal">The part of their names that says what they tell.</param>
/// <param name="Samples">The values of them all.</param>
internal sealed record TagGroup(string Match, string Signal, string[] Systems, string[] Components, RawColumn Samples)
{
    private const int MostStates = 8;

    /// <summary>Each value once, whatever its spelling, and without the signs for a missing one.</summary>
    public string[] Values { get; } =
    [
        .. Samples
            .Distinct.Where(value => !Qualities.IsMissing(new(CellKind.Text, value)))
            .DistinctBy(value => ValueTable.Canonical(value)),
    ];

    public bool HoldsBits => Values.All(value => ValueTable.NumberOf(value) is 0 or 1);

    public bool HoldsStates =>
        Values.Length is > 0 and <= MostStates
        && Values.All(value =>
            ValueTable.NumberOf(value) is { } number
                ? double.IsInteger(number)
                : !Numbers.IsNumber(value) && Names.Fault(value) is null
        )
        && (HoldsBits || !Vocabulary.NamesMeasurement(Signal));

    public bool IsWarning => HoldsBits && Vocabulary.NamesWarning(Signal);

    public int Count(double value) => Samples.Values.Count(sample => ValueTable.NumberOf(sample) == value);
}

/// <summary>Sorts a log's tags into those that tell a state, and the others.</summary>
internal sealed partial class TagGuess
{
    public static readonly char[] Marks = ['_', '.', '/', ':', '-', ' '];

    /// <param name="tags">Each with its values.</param>
    /// <param name="hasSystem">Whether a column names the system, so that no tag does.</param>
    public TagGuess(IReadOnlyList<RawColumn> tags, bool hasSystem)
    {
        Parts[] all =
        [
            .. tags.Where(tag => !tag.Name.AsSpan().ContainsAny('{', '}')).Select(tag => Split(tag, hasSystem)),
        ];

        // Names that tell no signal, and of which only some end in a number, are more safely taken whole.
        if (all.All(parts => parts.Signal.Length == 0) && all.Any(parts => parts.Component is null))
        {
            all = Array.ConvertAll(all, parts => hasSystem ? parts : new(parts.Tag, "", parts.Tag.Name, null, "", ""));
        }

        TagGroup[] groups = [.. all.GroupBy(parts => parts.Pattern).Select(GroupOf)];
        TagGroup[] states = Array.FindAll(groups, group => group is { HoldsStates: true, IsWarning: false });
        states = states.Length > 0 ? states : Array.FindAll(groups, group => group.HoldsStates);

        // With nothing else, a quantity that falls to zero may be all that tells an outage.
        states = states.Length > 0 || groups.Length > 1 ? states : Array.FindAll(groups, group => group.Count(0) > 0);

        // Beside tags of components, those that name none are of the whole system.
        int Detail(TagGroup group) => (group.Systems.Length > 0 ? 1 : 0) + (group.Components.Length > 0 ? 2 : 0);
        States = Array.FindAll(states, group => Detail(group) == states.Max(Detail));
        Warnings = [.. groups.Except(States).Where(group => group.IsWarning)];
        Readings =
        [
            .. groups
                .Except(States)
                .Where(group => !group.HoldsStates && group.Samples.Mostly(value => Numbers.IsNumber(value))),
        ];
    }

    public TagGroup[] States { get; }

    public TagGroup[] Warnings { get; }

    public TagGroup[] Readings { get; }

    /// <summary>Whether some tags name only systems and components that the states name, and in the same way.</summary>
    public bool IsOfTheSameParts(TagGroup group) =>
        States is [var first, ..]
        && (group.Systems.Length > 0) == (first.Systems.Length > 0)
        && !group.Systems.Except(States.SelectMany(state => state.Systems)).Any()
        && !group.Components.Except(States.SelectMany(state => state.Components)).Any();

    public static bool NamesPosition(string name) => Position().IsMatch(name);

    private static TagGroup GroupOf(IGrouping<string, Parts> alike)
    {
        // What all the systems' names begin with, up to a mark, is the path to them.
        string[] systems = [.. alike.Select(parts => parts.System).OfType<string>().Distinct()];
        int common = systems.Length == 0 ? 0 : systems.Min(name => name.AsSpan().CommonPrefixLength(systems[0]));
        string path =
            common == 0
                ? ""
                : systems[0][
                    ..(
                        systems[0]
                            .AsSpan(0, Math.Min(common, systems.Min(name => name.Length) - 1))
                            .LastIndexOfAny("./:") + 1
                    )
                ];
        return new(
            path + alike.Key,
            alike.First().Signal,
            systems,
            [.. alike.Select(parts => parts.Component).OfType<string>()],
            new(alike.Key, [.. alike.SelectMany(parts => parts.Tag.Values)])
        );
    }

    private static Parts Split(RawColumn tag, bool hasSystem)
    {
        string name = tag.Name;
        Match? position = Position().Matches(name).LastOrDefault();
        int start = position?.Index ?? name.LastIndexOfAny(Marks) + 1;
        if (position is null && !Vocabulary.NamesSignal(name[start..]))
        {
            return new(tag, name, null, null, "", "");
        }

        string before = name[..start].TrimEnd(Marks);
        string after = name[(start + (position?.Length ?? 0))..];

        // In S_PU1 or Fault_P1, what stands first is the signal.
        bool leads = after.Length == 0 && (before.Length <= 1 || Vocabulary.NamesSignal(before));
        return hasSystem || leads || before.Length == 0 || before.Length == start
            ? new(tag, name[..start], null, position?.Value, after, leads ? before : after)
            : new(tag, name[before.Length..start], before, position?.Value, after, after);
    }

    [GeneratedRegex(
        $@"(?<![A-Za-z0-9])(?:(?i:{PlaceGuess.MachineWords})[ _-]?(?:[0-9]+|[A-H])|[A-Za-z]{{0,4}}[0-9]+|(?<=.)[A-H](?=[^a-z])|(?<=.)[a-h](?=.))[A-H]??(?=[A-Z][a-z]|[^A-Za-z0-9]|\z)"
    )]
    private static partial Regex Position();

    /// <param name="Between">What stands before the component, and after the system if there is one.</param>
    private sealed record Parts(
        RawColumn Tag,
        string Between,
        string? System,
        string? Component,
        string After,
        string Signal
    )
    {
        public string Pattern =>
            $"{(System is null ? "" : "{system}")}{Between}{(Component is null ? "" : "{component}")}{After}";
    }
}
