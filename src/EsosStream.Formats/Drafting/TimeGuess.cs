using EsosStream.Formats.Records;
using EsosStream.Formats.Times;

namespace EsosStream.Formats.Drafting;

/// <summary>Guesses which columns say when a record begins and ends.</summary>
internal static class TimeGuess
{
    private const string StartWords =
        "start starts started begin from since stopped failed failure occurred out beginn von";

    // Times of the paperwork, or of what was only hoped for.
    private const string OtherWords =
        "estimated expected planned due updated modified created reported logged entered changed";

    /// <summary>Empty if no column holds times.</summary>
    public static Dictionary<Field, RawColumn> Of(IReadOnlyList<RawColumn> columns)
    {
        RawColumn[] times =
        [
            .. columns
                .Where(column => column.HoldsTimes)
                .OrderBy(column => column.IsNamed(OtherWords))
                .ThenBy(column => !column.IsNamed(StartWords)),
        ];
        RawColumn? start = Array.Find(times, column => !IsEnd(column))
            ?? columns.FirstOrDefault(column =>
                column.IsNamed("time date timestamp") && column.Mostly(value => Numbers.IsNumber(value))
            );
        Dictionary<Field, RawColumn> fields = [];
        if (start is null)
        {
            return fields;
        }

        RawColumn[] clocks =
        [
            .. columns.Where(column =>
                column != start && !column.HoldsTimes && column.HoldsClocks && !Vocabulary.NamesLength(column.Name)
            ),
        ];
        RawColumn[] others = [.. times.Where(column => column != start && !column.IsNamed(OtherWords))];
        RawColumn? end = Array.Find(others, IsEnd) ?? Array.Find(others, column => Follows(column, start));
        Add(start, Array.Find(clocks, clock => !IsEnd(clock)), Field.Date, Field.Time);
        Add(end, Array.Find(clocks, IsEnd), Field.UntilDate, Field.Until);
        if (
            !fields.ContainsKey(Field.Until)
            && columns.FirstOrDefault(column => Vocabulary.NamesLength(column.Name)) is { } length
        )
        {
            fields[Field.Duration] = length;
        }

        return fields;

        void Add(RawColumn? main, RawColumn? clock, Field dateField, Field timeField)
        {
            if (main is { HoldsDatesAlone: true } && clock is not null)
            {
                (fields[dateField], fields[timeField]) = (main, clock);
            }
            else if ((main ?? clock) is { } only)
            {
                fields[timeField] = only;
            }
        }
    }

    /// <summary>The order of day and month, if the dates need one. Unless it is proven, it is a guess.</summary>
    public static (DateOrder Order, bool Proven)? OrderOf(IEnumerable<RawColumn> columns)
    {
        WrittenTime[] open =
        [
            .. columns
                .SelectMany(column => column.Distinct)
                .Select(value => WrittenTime.Parse(value))
                .OfType<WrittenTime>()
                .Where(date => date.OrderOpen),
        ];
        DateOrder? known = open.Select(date => date.OwnOrder ?? date.UsualOrder)
            .FirstOrDefault(order => order is not null);
        return open.Length == 0 ? null : (known ?? DateOrder.DayFirst, known is not null);
    }

    private static bool IsEnd(RawColumn column) => Vocabulary.NamesEnd(column.Name);

    private static bool Follows(RawColumn later, RawColumn start)
    {
        var times = new TimeReader(timeFormat: OrderOf([start, later])?.Order.Name());
        double? Read(string text) =>
            times.ReadAlone(text, out Monitoring.Time.Instant time) is null ? time.Ticks : null;
        double[] gaps =
        [
            .. later.Values.Zip(start.Values, (end, begin) => Read(end) - Read(begin)).Take(1000).OfType<double>(),
        ];
        return gaps.Count(gap => gap > 0) > 0.9 * gaps.Length;
    }
}
