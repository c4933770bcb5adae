using EsosStream.Formats.Accounts;
using EsosStream.Formats.Records;
using EsosStream.Formats.Tables;

namespace EsosStream.Formats.Registers;

/// <summary>Finds the rows of a register that would count as healthy systems, and may be none.</summary>
internal sealed class OddRows(RegisterTable table, RegisterColumns columns, AccountBook book)
{
    private const int LongestFooter = 5;

    /// <summary>Where a few lone phrases begin that stand below an empty line; else the number of rows.</summary>
    public static int FooterStart(List<Row> rows)
    {
        int start = rows.Count;
        for (int index = rows.Count - 1; index > 0 && rows.Count - index <= LongestFooter; index--)
        {
            if (rows[index] is not { Filled: 1, FirstText: { } text } || WordsIn(text) < 2)
            {
                break;
            }

            start = rows[index].Number > rows[index - 1].Number + 1 ? index : start;
        }

        // Among rows that are lone phrases too, an empty line only parts two groups.
        return rows.Take(start).Any(row => row.Filled == 1 && WordsIn(row.FirstText!) > 1) ? rows.Count : start;
    }

    public void WarnOfUnknownFleets(Row[] rows, IReadOnlyList<string> fleets)
    {
        int column = columns["fleet"];
        HashSet<string> known = [.. fleets.Select(name => Names.Loose(name))];
        Row[] strays = Array.FindAll(rows, row => column >= 0 && !known.Contains(Names.Loose(row[column].Text)));
        foreach (IGrouping<string, Row> fleet in strays.GroupBy(row => row[column].Text.ToString()).Take(3))
        {
            Warn(
                [.. fleet],
                $"the fleet file has no fleet {Names.Quote(fleet.Key)}{Names.Suggest(fleet.Key, fleets)}, "
                    + "so the row was left out"
            );
        }
    }

    public void WarnOfUnlike(Row[] rows)
    {
        string NameIn(Row row) => row[columns["system"]].Text.ToString();

        Row[] odd = Array.FindAll(rows, row => row.Filled == 1);
        if (odd.Length == 0 || 3 * odd.Length > rows.Length)
        {
            Row[] longest = [.. rows.DistinctBy(NameIn).OrderByDescending(row => WordsIn(NameIn(row))).Take(3)];
            odd =
                longest is [var first, var next, _] && WordsIn(NameIn(first)) > 2 * WordsIn(NameIn(next))
                    ? [first]
                    : [];
        }

        if (odd.Length > 0)
        {
            Warn(
                odd,
                $"{Names.Quote(NameIn(odd[0]))} counts as a system, though its row is unlike the others. "
                    + "If it is a heading or a footer, delete it"
            );
        }
    }

    public void WarnOfRetired(Row[] rows)
    {
        foreach ((int column, string name) in table.Header.Cells.Index().Where(one => one.Index != columns["system"]))
        {
            bool isFlag = Vocabulary.SaysRetired(name);
            bool SaysSo(Row row) =>
                !row[column].IsBlank
                && (
                    isFlag
                        ? !IsNo(row.Cells[column])
                        : row[column].Text.Length < 30 && Vocabulary.SaysRetired(row.Cells[column])
                );

            if (Array.FindAll(rows, SaysSo) is [var first, ..] retired)
            {
                Warn(
                    retired,
                    $"{Names.Quote(first[columns["system"]].Text)} counts as running, though its {Names.Quote(name)} is "
                        + $"{Names.Quote(first[column].Text)}. To leave retired systems out, "
                        + "write systems: {file: FILE, where: {COLUMN: [VALUE]}} with the values to keep; "
                        + "to keep their past, give the dates in a column 'until'"
                );
                return;
            }
        }
    }

    private static bool IsNo(string flag) => Names.Loose(flag) is "no" or "n" or "false" or "0" or "nein";

    private static int WordsIn(string text) => text.Count(' '.Equals) + 1;

    private void Warn(Row[] rows, string what) =>
        book.Warn(
            $"{table.Lines} {rows[0].Number}: {what}.{(rows.Length > 1 ? $" {rows.Length - 1:N0} more rows are like it." : "")}"
        );
}
