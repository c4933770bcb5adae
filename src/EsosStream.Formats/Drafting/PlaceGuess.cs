using System.Text.RegularExpressions;
using EsosStream.Formats.Records;
using EsosStream.Monitoring.Fleets;

namespace EsosStream.Formats.Drafting;

/// <summary>
/// Guesses which columns name the system and the component. Only a column's name, or values that are like positions,
/// make it the component: categories and codes recur from system to system too.
/// </summary>
internal sealed partial class PlaceGuess
{
    /// <summary>The one component of systems of which the log names no parts.</summary>
    public const string WholeUnit = "unit";

    /// <summary>More than these are seldom redundant.</summary>
    public const int UsualComponents = 8;

    public const string MachineWords =
        "pump|fan|motor|drive|blower|compressor|chiller|boiler|generator|gen|engine|tank|unit|comp|pumpe|aggregat";

    private const string None = "none";
    private const string SystemWords =
        "system station machine line site plant location loc functional anlage standort building";

    private static readonly string ComponentWords =
        $"component {MachineWords.Replace('|', ' ')} part position equipment";

    private readonly List<RawColumn> left;

    /// <param name="columns">Those that may hold names.</param>
    /// <param name="needsSystem">False where tags may name it, so that only a column's own name counts.</param>
    public PlaceGuess(IEnumerable<RawColumn> columns, bool needsSystem, Interview interview)
    {
        left = [.. columns];
        System = Take(Named(left.Where(column => !column.IsNamed("type kind status state")), SystemWords));
        Component = Take(
            Named(
                left.Where(column => Fits(column) && !column.IsNamed("type kind status state category")),
                ComponentWords
            )
                ?? left.Find(column =>
                    Fits(column)
                    && !column.IsNamed("priority")
                    && column.Distinct.All(value => Machine().IsMatch(value))
                )
        );
        if (!needsSystem)
        {
            return;
        }

        System ??= Take(Named(left, "asset unit"));

        // A system recurs, and a serial number or a ticket does not.
        left.RemoveAll(column =>
            (Vocabulary.NamesCode(column.Name) && !NamesPlace(column.Name))
            || (column.Values.Length > 20 && !Recur(column.Values))
        );
        System ??= Take(
            left.Where(column => !column.HoldsMeasurements)
                .MaxBy(column => (column.Distinct.Length, column.Name != "name"))
        );
        (System, Component) = System is null ? (Component, null) : (System, Component);
        if (System is not null && Component is null && (Mark = MarkIn(System.Distinct)) is null)
        {
            AskForComponent(interview);
        }

        Within =
            Component is null && Mark is null
                ? Take(left.Find(column => column.IsNamed(SystemWords) && column.Distinct.Length > 1))
                : null;
    }

    public RawColumn? System { get; }

    public RawColumn? Component { get; private set; }

    /// <summary>What parts the system from the component, where one column holds both.</summary>
    public char? Mark { get; private set; }

    /// <summary>A second column that a system's name needs, such as the line of a station.</summary>
    public RawColumn? Within { get; private set; }

    /// <summary>The columns that might name components, though nothing shows that they do.</summary>
    public string[] Candidates { get; private set; } = [];

    public IEnumerable<RawColumn> Used => new[] { System, Component, Within }.OfType<RawColumn>();

    /// <summary>Null if the log names none.</summary>
    public string[]? Components =>
        Mark is { } mark ? [.. System!.Distinct.Select(value => Tail(value, mark))] : Component?.Distinct;

    /// <summary>Whether these differ only in a number, a letter or a side, as the positions of like machines do.</summary>
    public static bool AreAlike(IEnumerable<string> names) =>
        names.Select(name => Position().Replace(Names.Loose(name), "")).Distinct().Count() == 1;

    public static bool NamesPlace(string name) =>
        Vocabulary.HasAny(name, Vocabulary.Set($"{SystemWords} {ComponentWords} asset"));

    /// <summary>A register says which component of which system each name is.</summary>
    public void TakeNamesForTags() => (Mark, Within, Candidates) = (null, null, []);

    private static bool Fits(RawColumn column) => column.Distinct.Length <= Fleet.MaxComponents;

    private static bool Recur(string[] values) => values.Length > values.Distinct().Count();

    private static string Tail(string value, char mark) => value[(value.LastIndexOf(mark) + 1)..].Trim();

    private static RawColumn? Named(IEnumerable<RawColumn> columns, string words) =>
        Vocabulary
            .Set(words)
            .Select(word => columns.FirstOrDefault(column => column.IsNamed(word)))
            .FirstOrDefault(column => column is not null);

    // The last may also be a letter before a number, as in c0s6n2.
    private static char? MarkIn(string[] names)
    {
        foreach (char mark in "/-_.: " + names[0].Where(char.IsAsciiLetter).LastOrDefault(' '))
        {
            string[] tails = [.. names.Where(name => name.LastIndexOf(mark) > 0).Select(name => Tail(name, mark))];
            if (
                tails.Length == names.Length
                && !tails.Contains("")
                && Recur(tails)
                && AreAlike(tails)
                && tails.Distinct().Count() is > 1 and <= UsualComponents
            )
            {
                return mark;
            }
        }

        return null;
    }

    private void AskForComponent(Interview interview)
    {
        List<RawColumn> possible = left.FindAll(column =>
            column.Distinct.Length > 1 && Fits(column) && Recur(column.Values)
        );
        if (possible.Count == 0)
        {
            return;
        }

        string[] names = [.. possible.Select(column => column.Name)];
        string? answer = interview.Answer(
            Question.OneOf(
                $"Which column names the redundant machines within one {Names.Quote(System!.Name)}?",
                [.. names, None],
                None
            )
        );
        Component = Take(possible.Find(column => column.Name == answer));
        Candidates = answer is null ? names : [];
    }

    private RawColumn? Take(RawColumn? column) => column is not null && left.Remove(column) ? column : null;

    [GeneratedRegex(
        @"[0-9]+[a-z]?\b|\b(?:[a-z]|left|right|upper|lower|north|south|east|west|duty|assist|standby|lead|lag)\b|[\W_]"
    )]
    private static partial Regex Position();

    [GeneratedRegex(
        $@"^(?:(?:{MachineWords})[ _#-]*(?:[0-9]+[a-z]?|[a-z])|p-?[0-9]{{1,2}})\z",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex Machine();
}
