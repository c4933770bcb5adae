using EsosStream.Formats.Records;
using EsosStream.Formats.Times;
using EsosStream.Monitoring.Fleets;

namespace EsosStream.Formats.Drafting;

/// <summary>Guesses how one file is to be read, from the names of its columns and from what they hold.</summary>
internal sealed class MappingGuess
{
    /// <summary>The one component of systems of which the log names no parts.</summary>
    public const string WholeUnit = "unit";

    private const int MostCodes = 100;
    private const string SystemWords =
        "system station site plant machine line location loc functional anlage standort building";
    private const string ComponentWords =
        "component comp part pump fan motor drive blower tank position equipment aggregat pumpe unit";
    private const string NoteWords =
        "note notes comment comments remark remarks description text message order ticket notification by who";

    public MappingGuess(string file, RawLog log)
    {
        (File, List) = (file, log.List);
        Fields = TimeGuess.Of(log.Columns);
        Order = TimeGuess.OrderOf(Fields.Values);
        List<RawColumn> left =
        [
            .. log.Columns.Except(Fields.Values).Where(column => !column.HoldsTimes && column.Distinct.Length > 0),
        ];
        Take(
            Field.Fleet,
            left,
            left.Find(column => Names.Loose(column.Name) == "fleet" && column.Distinct.Length == 1)
        );
        Take(Field.Type, left, left.Where(column => TypeScore(column) > 0).MaxBy(TypeScore));
        left.RemoveAll(column => column.Filled < 0.2 || column.IsNamed(NoteWords) || !column.Mostly(IsLikeName));
        left.RemoveAll(column =>
            Vocabulary.NamesType(column.Name) && !column.IsNamed($"{SystemWords} {ComponentWords}")
        );
        left.RemoveAll(column => column.Mostly(value => bool.TryParse(value, out _)));
        GuessPlace(left);
        Unread =
        [
            .. log.Columns.Except(Fields.Values).Where(column => column != Split?.Column).Select(column => column.Name),
        ];
    }

    public string File { get; }

    public string? List { get; }

    public Dictionary<Field, RawColumn> Fields { get; }

    public (DateOrder Order, bool Proven)? Order { get; }

    /// <summary>The column that holds both system and component, and what stands between them.</summary>
    public (RawColumn Column, char Mark)? Split { get; private set; }

    public IReadOnlyList<string> Unread { get; }

    public bool IsUsable => Fields.ContainsKey(Field.Time) && (Split is not null || Fields.ContainsKey(Field.System));

    public bool NamesComponents => Split is not null || Fields.ContainsKey(Field.Component);

    public IEnumerable<string> Components =>
        Split is var (column, mark)
            ? column.Distinct.Select(value => Tail(value, mark))
            : Fields.GetValueOrDefault(Field.Component)?.Distinct ?? [WholeUnit];

    /// <summary>What a code probably means; null if nothing tells.</summary>
    public static string? MeaningOf(string code) =>
        EventTypes.All.FirstOrDefault(type => type == Names.Loose(code)) ?? Vocabulary.LikelyType(code);

    private static bool IsLikeName(string value) =>
        value.Length <= 60
        && Names.Fault(value) is null
        && !(Numbers.IsNumber(value) && value.AsSpan().ContainsAny('.', ','));

    private static string Tail(string value, char mark) => value[(value.LastIndexOf(mark) + 1)..].Trim();

    private static double TypeScore(RawColumn column)
    {
        if (
            column.Distinct.Length > MostCodes
            || column.Filled < 0.5
            || column.IsNamed(NoteWords)
            || column.Distinct.Any(code => Names.Fault(code) is not null)
        )
        {
            return 0;
        }

        double known = column.Distinct.Count(code => MeaningOf(code) is not null) / (double)column.Distinct.Length;
        bool named = Vocabulary.NamesType(column.Name);
        return named ? known + (Names.Loose(column.Name) == "type" ? 1 : 0.3) : known * (known >= 0.5 ? 1 : 0);
    }

    private static bool CouldBeComponents(RawColumn column) => column.Distinct.Length <= Fleet.MaxComponents;

    private static RawColumn? Named(IEnumerable<RawColumn> columns, string words) =>
        Vocabulary
            .Set(words)
            .Select(word => columns.FirstOrDefault(column => column.IsNamed(word)))
            .FirstOrDefault(column => column is not null);

    // A position recurs from system to system, and a serial number or a ticket does not.
    private static bool Recur(string[] values) => values.Length > values.Distinct().Count();

    private void GuessPlace(List<RawColumn> left)
    {
        Take(Field.System, left, Named(left, SystemWords));
        Take(Field.Component, left, Named(left.Where(CouldBeComponents), ComponentWords));
        left.RemoveAll(column => column.Values.Length > 20 && !Recur(column.Values));
        Take(Field.System, left, left.MaxBy(column => (column.Distinct.Length, column.Name != "name")));
        left.RemoveAll(column => column.Distinct.Length == 1);
        Take(
            Field.Component,
            left,
            left.Where(column => CouldBeComponents(column) && Recur(column.Values))
                .MinBy(column => column.Distinct.Length)
        );
        if (!Fields.ContainsKey(Field.System) && Fields.Remove(Field.Component, out RawColumn? only))
        {
            Fields[Field.System] = only;
        }

        if (!Fields.ContainsKey(Field.Component) && Fields.TryGetValue(Field.System, out RawColumn? both))
        {
            TrySplit(both);
        }
    }

    private void TrySplit(RawColumn column)
    {
        foreach (char mark in "/-_.: ")
        {
            string[] tails =
            [
                .. column.Distinct.Where(value => value.LastIndexOf(mark) > 0).Select(value => Tail(value, mark)),
            ];
            if (
                tails.Length == column.Distinct.Length
                && !tails.Contains("")
                && Recur(tails)
                && tails.Distinct().Count() is > 1 and <= 16
            )
            {
                Split = (column, mark);
                Fields.Remove(Field.System);
                return;
            }
        }
    }

    private void Take(Field field, List<RawColumn> left, RawColumn? column)
    {
        if (column is not null && Fields.TryAdd(field, column))
        {
            left.Remove(column);
        }
    }
}
