using System.Globalization;
using EsosStream.Formats.Fleets;
using EsosStream.Formats.Records;
using EsosStream.Monitoring.Time;

namespace EsosStream.Formats.Times;

/// <param name="Elapsed">Whether the ticks are time units since the start, and not microseconds since 1970.</param>
internal readonly record struct ParsedTime(Instant Instant, bool Elapsed = false);

/// <summary>Reads one fleet's times, in any spelling. Each method returns why it cannot, or null.</summary>
internal sealed class TimeReader(
    string zone = "UTC",
    string? timeFormat = null,
    ClockChange clockChange = ClockChange.Reject
)
{
    public const double SmallestUnixTime = 1e9;

    /// <summary>Sums of ages and times stay finite below this.</summary>
    public const double LargestElapsed = 1e100;

    private const string Setting = "the fleet's input.timeFormat (for files also --time-format)";

    private static readonly long EpochMicros = DateTime.UnixEpoch.Ticks / TimeSpan.TicksPerMicrosecond;

    // Databases and spreadsheets write year 1, 1753 or 1900 for "no date".
    // Past 2250 a double no longer holds every microsecond.
    private static readonly long Earliest = IsoTime.Midnight(1905, 1, 1)!.Value;
    private static readonly long Last = IsoTime.Midnight(2250, 1, 1)!.Value;

    private readonly LocalClock clock = new(zone, clockChange);

    public TimeFormat Format { get; } = new(timeFormat);

    /// <summary>
    /// The milliseconds in the <c>/Date(1738564800000+0100)/</c> of OData and older .NET, which are UTC.
    /// </summary>
    public static ReadOnlySpan<char> WithoutDateWrapper(ReadOnlySpan<char> text)
    {
        if (text is not ['/', 'D', 'a', 't', 'e', '(', _, .., ')', '/'])
        {
            return text;
        }

        ReadOnlySpan<char> inner = text[6..^2];
        return inner.LastIndexOfAny('+', '-') is > 0 and int offset ? inner[..offset] : inner;
    }

    /// <summary>The day on which an instant falls, on the fleet's clock.</summary>
    public DateTime LocalDay(Instant time) => clock.ToLocal(time.ToUtc()).Date;

    /// <summary>The day that a date names by the format's own day numbers or pattern, or null.</summary>
    public DateTime? DayOf(Cell date)
    {
        if (
            Format.DayNumberOf1970 is { } epoch
            && Numbers.TryPlain(date.Text, out double days)
            && days is > 0 and < 1e6
        )
        {
            return DateTime.UnixEpoch.AddDays(Math.Floor(days) - epoch);
        }

        return
            date.Kind != CellKind.Date
            && Format.TryParse(date.Text, out DateTime exact)
            && exact.TimeOfDay == TimeSpan.Zero
            ? exact
            : null;
    }

    /// <summary>Whether a number's digits spell a date of our times: yyyyMMdd, and then this many more.</summary>
    public static bool SpellsDate(double number, int more) =>
        double.IsInteger(number)
        && Math.Floor(number / Math.Pow(10, more)) is >= 19900101 and <= 20991231 and var date
        && IsoTime.Midnight((int)date / 10000, (int)date / 100 % 100, (int)date % 100) is not null;

    public string? Read(Cell cell, Conventions conventions, out ParsedTime time)
    {
        time = default;
        if (cell.IsEmpty)
        {
            return "the time is missing";
        }

        long micros;
        string? fault;
        if (Format.HasPattern && cell.Kind != CellKind.Date && Format.TryParse(cell.Text, out DateTime exact))
        {
            micros = (exact.Ticks / TimeSpan.TicksPerMicrosecond) - EpochMicros;
            fault = exact.Kind == DateTimeKind.Utc ? null : FromLocal(ref micros);
        }
        else if (IsoTime.TryParse(cell.Text, out micros, out bool hasOffset))
        {
            fault = hasOffset ? null : FromLocal(ref micros);
        }
        else if (
            WithoutDateWrapper(cell.Text) is var inner
            && inner.Length < cell.Text.Length
            && Numbers.TryPlain(inner, out double milliseconds)
        )
        {
            (micros, fault) = ((long)Math.Clamp(milliseconds, -1e15, 1e15) * 1000, null);
        }
        else if (Numbers.TryRead(cell, conventions, out double number, out string? ambiguity))
        {
            if (Format.DayNumberOf1970 is null && conventions.IsElapsed(number, Format))
            {
                time = new(new Instant(Math.Abs(number)), Elapsed: true);
                return number is >= 0 and <= LargestElapsed
                    ? null
                    : $"{Names.Quote(cell.Text)} is not an elapsed time, which runs from 0 up";
            }

            fault = FromNumber(cell, number, out micros);
        }
        else if (ambiguity is not null)
        {
            return ambiguity;
        }
        else
        {
            fault = FromWords(cell.Text, conventions, out micros);
        }

        time = new(new Instant(micros));
        fault ??= OutOfRange(micros);
        return fault is null ? null : $"{Names.Quote(cell.Text)} {fault}";
    }

    /// <summary>
    /// Reads a time in a flag or a setting. Its fault comes without the advice that is meant for records.
    /// </summary>
    public string? ReadAlone(string text, out Instant instant)
    {
        string? fault = Read(new(CellKind.Text, text), Conventions.OfMessages, out ParsedTime time);
        instant = time.Instant;
        return fault?.Split(';')[0];
    }

    private static string? OutOfRange(long micros)
    {
        if (micros < Earliest)
        {
            return "lies before 1905, so it is taken for a placeholder and not a real time";
        }

        if (micros >= Last)
        {
            return "lies centuries in the future";
        }

        return micros == 0 ? "is Unix time 0, so it is taken for an unset clock and not a real time" : null;
    }

    private string? FromLocal(ref long micros, string zone = "", bool dateOnly = false)
    {
        // The start of 1970 in a stated zone need not be Unix time 0.
        bool mayBeReal = micros == 0 && zone.Length > 0;
        if (!mayBeReal && OutOfRange(micros) is { } fault)
        {
            return fault;
        }

        return clock.ToUtc(micros, zone, dateOnly, out micros);
    }

    private string? FromNumber(Cell cell, double number, out long micros)
    {
        micros = 0;
        if (Format.DayNumberOf1970 is { } epoch && number < SmallestUnixTime)
        {
            // A cell holds no more than milliseconds.
            micros = (long)Math.Round((Math.Clamp(number, 0, 1e6) - epoch) * TimeSpan.MillisecondsPerDay) * 1000;
            return FromLocal(ref micros);
        }

        if (number < SmallestUnixTime)
        {
            return "is not a calendar time: "
                + "Unix time starts at 1e9 here, and only fit and backtest read elapsed times; "
                + $"if it is a date, set {Setting} to yyyyMMdd, spreadsheet or unix-days";
        }

        if (SpellsDate(number, 4) || SpellsDate(number, 6))
        {
            return "looks like a date without separators and not like Unix time; "
                + $"set {Setting} to yyyyMMddHHmm{(number < 1e12 ? "" : "ss")}";
        }

        if (cell.Kind == CellKind.Text && cell.Text.IndexOf("E+", StringComparison.Ordinal) is >= 0 and <= 7)
        {
            return "is a Unix time that a spreadsheet has rounded; export the column with all its digits";
        }

        // Nanoseconds need more digits than a double has.
        if (
            !decimal.TryParse(cell.Text, NumberStyles.Float, CultureInfo.InvariantCulture, out decimal exact)
            || number >= 1e20
        )
        {
            exact = (decimal)Math.Min(number, 1e20);
        }

        // Its size tells seconds, milliseconds, microseconds and nanoseconds apart.
        micros = number switch
        {
            < 1e11 => (long)Math.Round(exact * 1_000_000),
            < 1e14 => (long)Math.Round(exact * 1000),
            < 1e17 => (long)exact,
            _ => (long)(exact / 1000),
        };
        return null;
    }

    private string? FromWords(ReadOnlySpan<char> text, Conventions conventions, out long micros)
    {
        micros = 0;
        if (
            WrittenTime.Parse(text) is not { } written
            || (written.OrderOpen && Format is { HasPattern: true, Order: null })
        )
        {
            return Format.HasPattern
                ? $"does not fit the time format {Names.Quote(Format.Text)}"
                : $"is not a time; write it like 2026-03-01T08:15:00Z, or give its pattern in {Setting}";
        }

        string howRead = "";
        if (written.OrderOpen && (written.Month <= 12 || written.Day <= 12))
        {
            if (SettleOrder(written, conventions, out DateOrder order) is { } fault)
            {
                return fault;
            }

            written = written.In(order);
            howRead = $" when read {order.Name()}";
        }

        if (IsoTime.Midnight(written.Year, written.Month, written.Day) is not { } midnight)
        {
            return $"is not a day of the calendar{howRead}";
        }

        micros = midnight + (written.Micros ?? 0);
        return FromLocal(ref micros, written.Zone, dateOnly: written.Micros is null);
    }

    private string? SettleOrder(WrittenTime written, Conventions conventions, out DateOrder order)
    {
        conventions.NoteTextDate();
        DateOrder? known = Format.Order ?? conventions.OrderOf(written);
        order = known ?? DateOrder.DayFirst;
        if (known is null && written.Month != written.Day)
        {
            return "is ambiguous: it could be day-first or month-first; "
                + $"set {Setting} to day-first, month-first or a pattern such as d/M/yyyy H:mm";
        }

        DateOrder? apparent = written.OwnOrder ?? (Format.HasPattern ? written.UsualOrder : null);
        if (Format.Order is not null && apparent is { } other && other != order)
        {
            conventions.NoteContradiction();
            return $"looks {other.Name()}, against the time format {Names.Quote(Format.Text)}; correct {Setting}";
        }

        if (Format.Order is null && written.ShortYear && conventions.AmbiguityOfYear(written, order) is { } ambiguity)
        {
            return $"is ambiguous: {ambiguity}; set {Setting} to a pattern such as dd/MM/yy or yy/MM/dd";
        }

        return null;
    }
}
