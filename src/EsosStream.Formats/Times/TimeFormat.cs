using System.Globalization;
using System.Text.RegularExpressions;

namespace EsosStream.Formats.Times;

/// <summary>
/// A fleet's <c>timeFormat</c>: one of five words, or a pattern in the manner of .NET or of strftime.
/// </summary>
internal sealed partial class TimeFormat
{
    public const string Elapsed = "elapsed";
    public const string Spreadsheet = "spreadsheet";
    public const string UnixDays = "unix-days";

    private readonly string? pattern;
    private readonly string letters = "";

    public TimeFormat(string? text)
    {
        Text = text;
        switch (text)
        {
            case null or Elapsed:
                break;
            case Spreadsheet or UnixDays:
                DayNumberOf1970 = text == Spreadsheet ? 25569 : 0;
                break;
            case "day-first":
                Order = DateOrder.DayFirst;
                break;
            case "month-first":
                Order = DateOrder.MonthFirst;
                break;
            default:
                pattern = text.Contains('%', StringComparison.Ordinal)
                    ? Directive().Replace(text, FromStrftime)
                    : Token().Replace(text, FromOtherDialects);
                letters = Literal().Replace(pattern, "");
                Order = OrderOf(letters);
                break;
        }
    }

    public string? Text { get; }

    /// <summary>The order of day and month before a year, if this format gives one.</summary>
    public DateOrder? Order { get; }

    /// <summary>Where numbers count days, that of 1 January 1970.</summary>
    public int? DayNumberOf1970 { get; }

    public bool HasPattern => pattern is not null;

    /// <summary>Why the pattern would misread times, or null.</summary>
    public string? Fault()
    {
        if (pattern is null)
        {
            return null;
        }

        if (
            !letters.Contains('y', StringComparison.Ordinal)
            || !letters.Contains('M', StringComparison.Ordinal)
            || !Day().IsMatch(letters)
        )
        {
            return "must be elapsed, spreadsheet, unix-days, day-first, month-first, or a pattern with a year (yyyy), "
                + "a month (M) and a day (d), such as M/d/yyyy H:mm";
        }

        if (letters.Contains('h', StringComparison.Ordinal) && !letters.Contains('t', StringComparison.Ordinal))
        {
            return "has a 12-hour clock (h) without AM or PM (tt); a 24-hour clock is H";
        }

        try
        {
            string sample = new DateTimeOffset(2001, 2, 3, 4, 5, 6, TimeSpan.Zero).ToString(
                pattern,
                CultureInfo.InvariantCulture
            );
            return letters.Contains(":M", StringComparison.Ordinal) || !TryParse(sample, out _)
                ? "cannot be read back; months are M, and minutes are m"
                : null;
        }
        catch (FormatException)
        {
            return "is not a valid pattern; one that is: M/d/yyyy H:mm";
        }
    }

    /// <param name="time">Of kind UTC if the text had an offset.</param>
    public bool TryParse(ReadOnlySpan<char> text, out DateTime time)
    {
        time = default;
        return pattern is not null
            && DateTime.TryParseExact(
                text,
                pattern,
                CultureInfo.InvariantCulture,
                DateTimeStyles.AllowWhiteSpaces | DateTimeStyles.AdjustToUniversal,
                out time
            );
    }

    private static DateOrder? OrderOf(string letters)
    {
        int month = letters.IndexOf('M', StringComparison.Ordinal);
        if (letters.IndexOf('y', StringComparison.Ordinal) < month)
        {
            return null;
        }

        return Day().Match(letters).Index < month ? DateOrder.DayFirst : DateOrder.MonthFirst;
    }

    private static string FromStrftime(Match directive) =>
        directive.Value switch
        {
            "%Y" => "yyyy",
            "%y" => "yy",
            "%m" => "MM",
            "%-m" => "M",
            "%d" => "dd",
            "%e" or "%-d" => "d",
            "%b" => "MMM",
            "%B" => "MMMM",
            "%a" => "ddd",
            "%A" => "dddd",
            "%H" => "HH",
            "%-H" => "H",
            "%I" => "hh",
            "%-I" => "h",
            "%M" => "mm",
            "%S" => "ss",
            "%f" => "FFFFFFF",
            "%p" => "tt",
            "%z" => "K",
            "%F" => "yyyy-MM-dd",
            "%T" => "HH:mm:ss",
            "Z" => "K",
            var other => $"'{other}'",
        };

    // Java and JavaScript libraries spell these differently. A quoted Z still means UTC.
    private static string FromOtherDialects(Match token) =>
        token.Value switch
        {
            "'Z'" or ['X' or 'Z', ..] => "K",
            "a" or "A" => "tt",
            ['Y' or 'D', ..] => token.Value.ToLowerInvariant(),
            ['S', ..] => new string('F', Math.Min(7, token.Length)),
            var literal => literal,
        };

    [GeneratedRegex("%-?.|[A-Za-z]")]
    private static partial Regex Directive();

    [GeneratedRegex(@"'[^']*'|""[^""]*""|\\.|Y+|D+|X+|Z+|SSS+|\b[aA]\b")]
    private static partial Regex Token();

    [GeneratedRegex(@"'[^']*'|""[^""]*""|\\.")]
    private static partial Regex Literal();

    [GeneratedRegex("(?<!d)dd?(?!d)")]
    private static partial Regex Day();
}
