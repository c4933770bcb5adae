using EsosStream.Formats.Records;
using EsosStream.Formats.Times;

namespace EsosStream.Formats.Tables;

/// <summary>The further columns of times in a table of samples, as a historian exports one beside each tag.</summary>
/// <param name="Pairs">Each tag's column and that of its times; empty unless every tag has its own.</param>
internal sealed record TagTimes((int Tag, int Time)[] Pairs, string? Warning)
{
    /// <summary>Null unless the columns' names are tags, and several columns hold times.</summary>
    public static TagTimes? Of(Columns columns, Row[] below)
    {
        int mapped = columns.Of(Field.Time);
        int[] all = [.. Enumerable.Range(0, columns.Paths.NamesAreTags ? columns.Names.Length : 0)];
        int[] tags = Array.FindAll(all, column => column != mapped && columns.IsTag(column));
        if (tags.Length < 2 || mapped == Columns.None || columns.Has(Field.Date))
        {
            return null;
        }

        bool HoldsTimes(int column) =>
            Vocabulary.HasAny(columns.Row.Cells[column], ["time", "timestamp"])
            || Array.Find(below, row => !row[column].IsBlank) is { } first
                && !Numbers.IsNumber(first[column].Text)
                && WrittenTime.Parse(first[column].Text) is not null;

        int[] others = [.. all.Except([mapped, .. tags]).Where(HoldsTimes)];
        HashSet<int> times = [mapped, .. others];
        foreach (int side in (int[])[-1, 1])
        {
            if (
                tags.All(tag => times.Contains(tag + side))
                && tags.Contains(mapped - side)
                && others.Length >= tags.Length - 1
            )
            {
                return new([.. tags.Select(tag => (tag, tag + side))], null);
            }
        }

        // One other column is more often the same time in another zone.
        return others.Any(column => tags.Contains(column + 1) && column > tags[0])
            ? new(
                [],
                $"every tag took its time from {Names.Quote(columns.Row.Cells[mapped])}, though there are other "
                    + $"time columns ({Names.List(others.Select(column => columns.Row.Cells[column]))}). "
                    + "Tags take their own only where each has one beside it"
            )
            : null;
    }
}
