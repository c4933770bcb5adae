using EsosStream.Formats.Tables;
using EsosStream.Monitoring.Time;

namespace EsosStream.Formats.Registers;

/// <summary>A row of a register, and the time for which it holds. Null is since ever, or for ever.</summary>
/// <param name="Place">Rows of one place follow each other: the component, or nothing if a row is a whole system.</param>
internal sealed record DatedRow(Row Row, string Place, Instant? From, Instant? Until)
{
    public bool HoldsAt(Instant time) => !(From > time) && !(Until <= time);
}

/// <summary>The rows that hold from a time on. They are none if the system has a gap then.</summary>
/// <param name="Cause">The row whose start or end that time is.</param>
internal sealed record Stage(Instant From, DatedRow Cause, DatedRow[] Rows)
{
    public Row[] TableRows => Array.ConvertAll(Rows, one => one.Row);

    /// <summary>Of the rows that have a value in this column, those that began last.</summary>
    public Row[] Newest(int column)
    {
        DatedRow[] filled = Array.FindAll(Rows, one => column >= 0 && !one.Row[column].IsBlank);
        return [.. filled.Where(one => one.From == filled.Max(other => other.From)).Select(one => one.Row)];
    }
}

/// <summary>What the columns <c>from</c> and <c>until</c> make of one system's rows.</summary>
internal sealed class DatedRows
{
    /// <summary>An <c>until</c> of 30 September meets a <c>from</c> of 1 October, even over a change of the clocks.</summary>
    private static readonly Duration Meeting = Duration.From(TimeSpan.FromHours(25));

    /// <param name="since">When the system or its fleet was first watched, if that is stated.</param>
    public DatedRows(DatedRow[] stated, Instant? since)
    {
        DatedRow[] rows = Array.ConvertAll(stated, row => EndedByNext(row, stated));
        First = rows.MinBy(row => row.From ?? new Instant(double.MinValue))!;
        Last = rows.MaxBy(row => row.Until ?? new Instant(double.MaxValue))!;
        Instant start = new[] { First.From, since }.Max() ?? new(double.MinValue);
        Stages =
        [
            new(start, First, Last.Until <= start ? [Last] : Array.FindAll(rows, row => row.HoldsAt(start))),
            .. rows.Select(row => (Time: row.From, Row: row))
                .Concat(rows.Select(row => (Time: row.Until, Row: row)))
                .Where(edge => edge.Time > start && edge.Time != Last.Until)
                .DistinctBy(edge => edge.Time)
                .OrderBy(edge => edge.Time)
                .Select(edge => new Stage(
                    edge.Time!.Value,
                    edge.Row,
                    Array.FindAll(rows, row => row.HoldsAt(edge.Time.Value))
                )),
        ];
    }

    public DatedRow First { get; }

    /// <summary>Its end, if it has one, retires the system.</summary>
    public DatedRow Last { get; }

    /// <summary>By rising time, from when the system was first watched.</summary>
    public Stage[] Stages { get; }

    private static DatedRow EndedByNext(DatedRow row, DatedRow[] all)
    {
        Instant? next = all.Where(other => other.Place == row.Place && !(other.From <= row.From))
            .Min(other => other.From);
        return next is null || row.Until < next - Meeting ? row : row with { Until = next };
    }
}
