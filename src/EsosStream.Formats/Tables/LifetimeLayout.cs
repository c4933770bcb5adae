using EsosStream.Formats.Records;
using EsosStream.Formats.Samples;

namespace EsosStream.Formats.Tables;

/// <summary>A column of failure times for each component. An empty cell is a component that has not failed.</summary>
internal sealed class LifetimeLayout : SystemLayout
{
    private readonly int[] times;

    private LifetimeLayout(Columns columns, Row[] below, int[] times)
        : base(columns, below, times, times)
    {
        this.times = times;
        bool onlyBits = below.All(row => times.All(column => ValueTable.NumberOf(row[column].Text) is 0 or 1));
        if (onlyBits && SampleSigns.OfWide(Header, below) is { } samples)
        {
            throw columns.Wrong(samples);
        }
    }

    public IEnumerable<string> Components => times.Select(column => Header.Cells[column].ReplaceLineEndings(" "));

    public override string Description =>
        $"a row per system, with the failure times of {Names.List(Components)} (an empty cell: no failure){Naming}";

    public static LifetimeLayout? Match(Columns columns, Row[] below)
    {
        if (columns.Has(Field.Time) || columns.Has(Field.Component))
        {
            return null;
        }

        int[]? times = columns
            .Fleets.Select(fleet =>
                fleet.Components?.Select(component => Array.IndexOf(columns.Names, Names.Loose(component))).ToArray()
            )
            .Where(found => found?.Contains(-1) == false)
            .MaxBy(found => found!.Length);
        return times is null ? null : new(columns, below, times);
    }

    /// <summary>
    /// With no fleet file to name the components: a header over nothing but numbers, a first column of names aside.
    /// </summary>
    public static LifetimeLayout? Infer(Columns columns, Row[] below)
    {
        Row[] rows = [.. below.Where(row => row.Filled > 1 && !Remarks.IsTotal(row))];
        bool Numeric(int column) =>
            rows.All(row => row[column].IsBlank || Numbers.IsNumber(Uncensored(row[column].Text)));
        bool Counts(int column) =>
            rows.Length > 2 && rows.Index().All(row => row.Item[column].Text.SequenceEqual($"{row.Index + 1}"));

        int[] named =
        [
            .. Enumerable
                .Range(0, columns.Names.Length)
                .Where(column => columns.Names[column].Length > 0 && column != columns.Of(Field.Fleet)),
        ];
        int[] times =
        [
            .. named.Where(column =>
                column != columns.Of(Field.System)
                && !NamesSystems(columns.Names[column])
                && (column != named[0] || (Numeric(column) && !Counts(column)))
            ),
        ];
        if (rows.Length == 0 || times.Length < 2 || !times.All(Numeric))
        {
            return null;
        }

        bool isData = named.All(column => Numbers.IsNumber(columns.Names[column]));
        return isData || columns.Names.Any(NamesEvents) ? null : new(columns, below, times);
    }

    protected override IEnumerable<(string Component, int Column, string Label)> Failures(Row row) =>
        times
            .Zip(Components)
            .Where(time => !row[time.First].IsBlank)
            .Select(time => (time.Second, time.First, time.Second));

    private static bool NamesEvents(string name) =>
        name
            is "time"
                or "date"
                or "datetime"
                or "timestamp"
                or "ts"
                or "type"
                or "code"
                or "status"
                or "state"
                or "event"
                or "component"
                or "comp"
                or "part"
                or "failure"
                or "failed"
                or "censored"
                or "age"
                or "duration"
                or "start"
                or "end"
                or "until";
}
