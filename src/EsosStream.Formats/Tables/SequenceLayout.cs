using EsosStream.Formats.Records;

namespace EsosStream.Formats.Tables;

/// <summary>The paper's layout: x1, c1, x2, c2, ..., the time and the component of each failure in turn.</summary>
internal sealed class SequenceLayout : SystemLayout
{
    private readonly (int Time, int Component)[] pairs;

    private SequenceLayout(Columns columns, Row[] below, (int Time, int Component)[] pairs)
        : base(
            columns,
            below,
            [.. pairs.Select(pair => pair.Time)],
            [.. pairs.SelectMany(pair => new[] { pair.Time, pair.Component })]
        ) => this.pairs = pairs;

    public int Levels => pairs.Length;

    public override string Description =>
        $"a row per system, with the time (x) and component (c) of {Levels} failures in turn{Naming}";

    public static SequenceLayout? Match(Columns columns, Row[] below)
    {
        // x_1, X 1 and x(1) are all x1.
        string[] names = Array.ConvertAll(columns.Names, name => string.Concat(name.Where(char.IsLetterOrDigit)));
        if (!names.Contains("x1") || !names.Contains("c1") || (columns.Has(Field.Time) && columns.Has(Field.System)))
        {
            return null;
        }

        int levels = Math.Max(
            names.Distinct().Count(name => IsNumbered(name, 'x')),
            names.Distinct().Count(name => IsNumbered(name, 'c'))
        );
        int Column(string name) =>
            Array.IndexOf(names, name) is >= 0 and int column
                ? column
                : throw columns.Wrong($"the column {name} is missing from x1, c1, x2, c2, ...");
        return new(
            columns,
            below,
            [.. Enumerable.Range(1, levels).Select(level => (Column($"x{level}"), Column($"c{level}")))]
        );
    }

    protected override IEnumerable<(string Component, int Column, string Label)> Failures(Row row)
    {
        // A blank pair before a filled one is handed on, to be rejected.
        int last = Array.FindLastIndex(pairs, pair => !row[pair.Time].IsBlank || !row[pair.Component].IsBlank);
        return pairs
            .Take(last + 1)
            .Select(pair =>
                (
                    row[pair.Component].Text.ToString(),
                    pair.Time,
                    $"{Header.Cells[pair.Time]}/{Header.Cells[pair.Component]}"
                )
            );
    }

    private static bool IsNumbered(string name, char letter) =>
        name.Length > 1 && name[0] == letter && name.Skip(1).All(char.IsAsciiDigit);
}
