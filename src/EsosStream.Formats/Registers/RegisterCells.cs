using System.Globalization;
using EsosStream.Formats.Fleets;
using EsosStream.Formats.Records;
using EsosStream.Formats.Tables;
using EsosStream.Formats.Times;
using EsosStream.Monitoring.Time;

namespace EsosStream.Formats.Registers;

/// <summary>Reads a register's names, numbers and dates, as settings that know their row and column.</summary>
internal sealed class RegisterCells(RegisterTable table, RegisterColumns columns, TimeReader times, string zone)
{
    public RegisterConventions Conventions { get; } =
        new(
            table,
            [.. new[] { columns["since"], columns["from"], columns["until"] }.Where(column => column >= 0)],
            [
                .. columns
                    .Attributes.Append(columns["consequence"])
                    .Append(columns["demand"])
                    .Where(column => column >= 0),
            ]
        );

    // A lone dash or NULL stands for nothing, but a system may well be called NA.
    public Setting NameIn(Row row, string column) =>
        table.At(row, columns[column], SystemName.Of(row[columns[column]]).ToString());

    public string? TagIn(Row row) => columns["tag"] < 0 ? null : Names.Loose(row[columns["tag"]].Text);

    /// <summary>A system's rows that have a value in this column; unless told otherwise, one for each value.</summary>
    public static Row[] Filled(Row[] rows, int column, bool distinct = true)
    {
        IEnumerable<Row> filled = rows.Where(row => column >= 0 && !row[column].IsBlank);
        return [.. distinct ? filled.DistinctBy(row => Names.Loose(row[column].Text)) : filled];
    }

    /// <summary>The row that gives a system's value in this column, if any does.</summary>
    public Row? RowOf(Row[] rows, string column) =>
        Filled(rows, columns[column]) switch
        {
            [] => null,
            [var only] => only,
            [var first, var other, ..] => throw table
                .At(other, columns[column])
                .Wrong(
                    $"row {first.Number} gives this system another value; if the column means something else, "
                        + $"leave it out with columns: {{{column}: {RegisterColumns.NoColumn}}}"
                ),
        };

    public Setting? NumberIn(Row[] rows, string column) =>
        RowOf(rows, column) is { } row ? NumberAt(row, columns[column]) : null;

    /// <summary>The cell, spelt plainly if it is a number.</summary>
    public Setting NumberAt(Row row, int column)
    {
        if (Numbers.TryRead(row[column], Conventions, out double number, out string? ambiguity))
        {
            return table.At(row, column, number.ToString(CultureInfo.InvariantCulture));
        }

        return ambiguity is null
            ? table.At(row, column)
            : throw table.At(row, column).Wrong($"{ambiguity.Split(';')[0]}; write it another way");
    }

    // A register has no elapsed times, so a number of five digits is a date that has lost its format.
    private TimeReader ReaderOf(Cell date) =>
        times.Format.DayNumberOf1970 is null && Numbers.TryPlain(date.Text, out double day) && day is >= 1e4 and < 1e5
            ? new(zone, TimeFormat.Spreadsheet)
            : times;

    /// <summary>Null for an empty cell, and for what databases write in place of one.</summary>
    public Instant? DateIn(Row row, string column) =>
        columns[column] < 0 || row[columns[column]].IsBlank || OpenEnds.IsPlaceholder(row[columns[column]].Text)
            ? null
            : InstantAt(row, columns[column]);

    public Setting TimeAt(Row row, int column) =>
        table.At(row, column, InstantAt(row, column).ToUtc().ToString("O", CultureInfo.InvariantCulture));

    public Instant InstantAt(Row row, int column) =>
        ReaderOf(row[column]).Read(row[column], Conventions, out ParsedTime time) is { } fault
            ? throw table
                .At(row, column)
                .Wrong($"{fault.Split(';')[0]}; write it like 2026-01-31, or set the fleet's input.timeFormat")
            : time.Instant;
}
