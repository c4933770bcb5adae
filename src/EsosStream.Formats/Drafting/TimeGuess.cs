using EsosStream.Formats.Records;
using EsosStream.Formats.Times;

namespace EsosStream.Formats.Drafting;

/// <summary>Guesses which columns say when a record begins and ends, and how they are written.</summary>
internal sealed class TimeGuess
{
    private const string StartWords =
        "start starts started begin from since stopped failed failure occurred out beginn von";

    // Times of the paperwork, or of what was only hoped for.
    private const string OtherWords =
        "estimated expected planned due updated modified created reported logged entered changed";

    // From such a time to the next, a part is in service, and not out.
    private const string FittingWords = "insert inserted install installed installation fitted commissioned";

    // For times that are read only by a pattern.
    private static readonly string[] Patterns =
    [
        "d/M/yy H",
        "M/d/yy H",
        "d/M/yyyy H",
        "M/d/yyyy H",
        "yyyy-MM-dd H",
        "yyyyMMddHHmm",
        "yyyyMMddHHmmss",
    ];

    private TimeGuess() { }

    public Dictionary<Field, RawColumn> Fields { get; } = [];

    public Dictionary<Field, string> Formulas { get; } = [];

    /// <summary>The columns that it reads, the start's first.</summary>
    public List<RawColumn> Used { get; } = [];

    /// <summary>The values of <c>timeFormat</c> that fit, if one is needed.</summary>
    public string[] Formats { get; private set; } = [];

    /// <summary>A column of times or lengths whose unit nothing tells.</summary>
    public RawColumn? BareNumbers { get; private set; }

    public bool HasEnds =>
        Fields.ContainsKey(Field.Until) || Fields.ContainsKey(Field.Duration) || Formulas.ContainsKey(Field.Duration);

    /// <summary>Whether the times need a zone.</summary>
    public bool AreLocal =>
        Formats.Length > 0
        || Formulas.ContainsKey(Field.Time)
        || Used[0].Mostly(value => WrittenTime.Parse(value) is { Zone: "" });

    /// <summary>Null if no column holds times.</summary>
    public static TimeGuess? Of(IReadOnlyList<RawColumn> columns)
    {
        var guess = new TimeGuess();
        RawColumn[] times =
        [
            .. columns
                .Where(column => column.HoldsTimes || HoldsDayNumbers(column) || PatternsOf(column).Length > 0)
                .OrderBy(column => column.IsNamed(OtherWords))
                .ThenBy(column => !column.IsNamed(StartWords)),
        ];
        bool isService = Array.Exists(times, column => column.IsNamed(FittingWords));
        RawColumn? start = Array.Find(times, column => isService ? !column.IsNamed(FittingWords) : !IsEnd(column));
        if (start is null && !guess.TakeParts(columns) && !guess.TakeHalves(columns))
        {
            // Small numbers are elapsed time, in a unit that must be asked for.
            guess.BareNumbers = start = columns.FirstOrDefault(column =>
                column.IsNamed("time date timestamp") && column.Mostly(value => Numbers.IsNumber(value))
            );
            if (start is null)
            {
                return null;
            }
        }

        if (start is not null)
        {
            guess.TakeTimes(
                start,
                [.. times.Where(column => column != start && !column.IsNamed($"{OtherWords} {FittingWords}"))],
                columns
            );
        }

        // Beside the times of fitting and removal, a length is that of the service.
        if (
            !guess.HasEnds
            && !(isService && times.Length == 2)
            && columns.Except(guess.Used).FirstOrDefault(HoldsLengths) is { } length
        )
        {
            guess.TakeLength(length);
        }

        return guess;
    }

    private static bool IsEnd(RawColumn column) => Vocabulary.NamesEnd(column.Name);

    private static bool HoldsLengths(RawColumn column) =>
        Vocabulary.NamesLength(column.Name)
        || (
            !PlaceGuess.NamesPlace(column.Name)
            && column.Mostly(value =>
                !value.Contains(':', StringComparison.Ordinal) && Lengths.InAnyForm(value) is not null
            )
        );

    private static string[] PatternsOf(RawColumn column) =>
        column.IsNamed("time date datetime timestamp") && column.Distinct.Length > 0
            ? Array.FindAll(Patterns, pattern =>
                new TimeFormat(pattern) is var format
                && column.Distinct.All(value =>
                    format.TryParse(value, out DateTime time) && time.Year is > 1980 and < 2100
                )
            )
            : [];

    private static bool HoldsDayNumbers(RawColumn column) =>
        (column.IsNamed($"time date datetime timestamp day when {StartWords}") || IsEnd(column))
        && column.Mostly(value =>
            Numbers.TryPlain(value.Replace(',', '.'), out double day)
            && Files.NotationSurvey.DayNumberFormat(day) == TimeFormat.Spreadsheet
        );

    private static string[] FormatsOf(RawColumn start, IEnumerable<RawColumn> columns)
    {
        if (HoldsDayNumbers(start) || PatternsOf(start).Length > 0)
        {
            return HoldsDayNumbers(start) ? [TimeFormat.Spreadsheet] : PatternsOf(start);
        }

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
        return open.Length == 0 ? []
            : known is { } order ? [order.Name()]
            : [DateOrder.DayFirst.Name(), DateOrder.MonthFirst.Name()];
    }

    private static bool Follows(RawColumn later, RawColumn start)
    {
        var times = new TimeReader(timeFormat: FormatsOf(start, [start, later]).FirstOrDefault());
        double? Read(string text) =>
            times.ReadAlone(text, out Monitoring.Time.Instant time) is null ? time.Ticks : null;
        double[] gaps =
        [
            .. later.Values.Zip(start.Values, (end, begin) => Read(end) - Read(begin)).Take(1000).OfType<double>(),
        ];

        // The same time in another zone follows too, but always by as much.
        return gaps.Count(gap => gap > 0) > 0.9 * gaps.Length && (gaps.Length < 10 || gaps.Distinct().Count() > 2);
    }

    private void TakeTimes(RawColumn start, RawColumn[] others, IReadOnlyList<RawColumn> columns)
    {
        RawColumn[] clocks =
        [
            .. columns
                .Except([start, .. others])
                .Where(column => !column.HoldsTimes && column.HoldsClocks && !Vocabulary.NamesLength(column.Name)),
        ];
        RawColumn? end = Array.Find(others, IsEnd)
            ?? Array.Find(others, column => !TagGuess.NamesPosition(column.Name) && Follows(column, start));
        Take(start, Array.Find(clocks, clock => !IsEnd(clock)), Field.Date, Field.Time);
        Take(end, Array.Find(clocks, IsEnd), Field.UntilDate, Field.Until);
        Formats = FormatsOf(start, Used);
    }

    private void Take(RawColumn? main, RawColumn? clock, Field dateField, Field timeField)
    {
        if (main is { HoldsDatesAlone: true } && clock is not null)
        {
            (Fields[dateField], Fields[timeField]) = (main, clock);
            Used.AddRange(main, clock);
        }
        else if ((main ?? clock) is { } only)
        {
            Fields[timeField] = only;
            Used.Add(only);
        }
    }

    /// <summary>False unless the year, the month and the day have a column each.</summary>
    private bool TakeParts(IReadOnlyList<RawColumn> columns)
    {
        RawColumn[] parts =
        [
            .. ((string[])["year yr jahr", "month mon monat", "day", "hour", "minute", "second"])
                .Select(words =>
                    columns.FirstOrDefault(column =>
                        column.IsNamed(words) && column.Mostly(value => Numbers.IsNumber(value))
                    )
                )
                .TakeWhile(column => column is not null)
                .OfType<RawColumn>(),
        ];
        if (parts.Length >= 3)
        {
            Formulas[Field.Time] = $"date({string.Join(", ", parts.Select(part => Formula.Naming(part.Name)))})";
            Used.AddRange(parts);
        }

        return parts.Length >= 3;
    }

    /// <summary>False unless a time comes in two signed halves, as JavaScript writes a number of 64 bits.</summary>
    private bool TakeHalves(IReadOnlyList<RawColumn> columns)
    {
        RawColumn? Half(string name) =>
            columns.FirstOrDefault(column => column.IsNamed("time timestamp") && column.IsNamed(name));
        if (Half("low") is not { } low || Half("high") is not { } high)
        {
            return false;
        }

        const long Whole = 1L << 32;
        Formulas[Field.Time] =
            $"{Formula.Naming(high.Name)} * {Whole} + ({Formula.Naming(low.Name)} + {Whole}) % {Whole}";
        Used.AddRange(low, high);
        return true;
    }

    private void TakeLength(RawColumn length)
    {
        Used.Add(length);
        bool isBare = length.Mostly(value => Numbers.IsNumber(value));
        if (isBare && Vocabulary.UnitIn(length.Name) is var (unit, _))
        {
            Formulas[Field.Duration] =
                $"concat({Formula.Naming(length.Name)} * 1, ' {(unit == "milliseconds" ? "ms" : unit)}')";
            return;
        }

        Fields[Field.Duration] = length;
        BareNumbers ??= isBare ? length : null;
    }
}
