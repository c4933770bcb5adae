using System.Globalization;
using System.Text.RegularExpressions;
using EsosStream.Formats.Records;

namespace EsosStream.Formats.Times;

/// <summary>A date and time taken apart, before anything is decided about its order or its zone.</summary>
/// <param name="Month">While <see cref="OrderOpen"/>, the first of the two numbers.</param>
/// <param name="Micros">Since midnight; null for a date alone.</param>
/// <param name="Zone">An offset, an abbreviation or a zone's name; empty if there is none.</param>
internal readonly partial record struct WrittenTime(int Year, int Month, int Day, long? Micros, string Zone)
{
    private const string Clock = """
        (?:(?:T|_|,?\ (?:at\ |um\ |-\ )?)
           (?:(?<h>[0-9]{1,2})(?:[:.h](?<min>[0-9]{2})(?:[:.](?<s>[0-9]{2})(?:[.,](?<f>[0-9]{1,12}))?)?|(?=\ ?[ap]\.?m))
             |(?<=T)(?<h>[0-9]{2})(?:(?<min>[0-9]{2})(?:(?<s>[0-9]{2})(?:[.,](?<f>[0-9]{1,12}))?)?)?)
           (?:\ ?(?<half>[ap])\.?m\.?|\ Uhr)?
           (?:\ ?(?<zone>(?:UTC|GMT)?[+−-][0-9]{1,2}(?::?[0-9]{2})?)(?:\ ?\[[^]]+]|\ \([^)]+\)|\ [a-z]{3,5})?
             |\ ?(?<zone>[a-z]{1,5})(?:\[[^]]+])?|\ ?\[?(?<zone>[a-z]+/[a-z0-9_/+-]+)]?)?
        )?
        """;

    private const string Weekday = @"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\ )?";

    // English first. No word here names different months in two of these languages.
    private static readonly string[][] MonthNames =
    [
        ["january", "januar", "jänner", "janvier", "enero", "gennaio", "januari", "janeiro"],
        ["february", "februar", "février", "febrero", "febbraio", "februari", "fevereiro"],
        ["march", "märz", "mrz", "mars", "marzo", "maart", "mrt", "março"],
        ["april", "avril", "abril", "aprile"],
        ["may", "mai", "mayo", "maggio", "mei", "maio"],
        ["june", "juni", "juin", "junio", "giugno", "junho"],
        ["july", "juli", "juillet", "julio", "luglio", "julho"],
        ["august", "août", "agosto", "augustus"],
        ["september", "septembre", "septiembre", "settembre", "setembro"],
        ["october", "oktober", "octobre", "octubre", "ottobre", "outubro"],
        ["november", "novembre", "noviembre", "novembro"],
        ["december", "dezember", "décembre", "diciembre", "dicembre", "dezembro"],
    ];

    /// <summary>Whether day and month are two numbers before the year.</summary>
    public bool OrderOpen { get; private init; }

    public bool ShortYear { get; private init; }

    /// <summary>Dates with dots put the day first wherever they are the custom.</summary>
    public DateOrder? UsualOrder { get; private init; }

    /// <summary>The only order in which this is a date.</summary>
    public DateOrder? OwnOrder =>
        (Month, Day) switch
        {
            ( > 12, <= 12) => DateOrder.DayFirst,
            ( <= 12, > 12) => DateOrder.MonthFirst,
            _ => null,
        };

    public WrittenTime In(DateOrder order) =>
        order == DateOrder.DayFirst ? this with { Month = Day, Day = Month } : this;

    public static WrittenTime? Parse(ReadOnlySpan<char> text)
    {
        if (text.Length > 100 || Pattern().Match(Names.Loose(text)) is not { Success: true } match)
        {
            return null;
        }

        int Number(string group) =>
            match.Groups[group].Success ? int.Parse(match.Groups[group].ValueSpan, CultureInfo.InvariantCulture) : 0;

        int hour = Number("h");
        int minute = Number("min");
        int second = Number("s");
        long fraction = long.Parse(match.Groups["f"].Value.PadRight(6, '0').AsSpan(0, 6), CultureInfo.InvariantCulture);
        if (match.Groups["half"] is { Success: true } half)
        {
            if (hour > 12)
            {
                return null;
            }

            hour = (hour % 12) + (half.Value == "p" ? 12 : 0);
        }

        // 24:00 is the end of the day, and a leap second runs into the next minute.
        long micros = (((((hour * 60L) + minute) * 60) + second) * 1_000_000) + fraction;
        if (minute > 59 || second > (minute == 59 ? 60 : 59) || (hour > 23 && micros != TimeSpan.MicrosecondsPerDay))
        {
            return null;
        }

        bool shortYear = match.Groups["y"].Length == 2;
        int year = Number("y");
        if (shortYear)
        {
            year += year < 69 ? 2000 : 1900;
        }

        int month = match.Groups["name"].Success ? MonthNamed(match.Groups["name"].Value) : Number("m");
        return new(year, month, Number("d"), match.Groups["h"].Success ? micros : null, match.Groups["zone"].Value)
        {
            OrderOpen = match.Groups["mark"].Success,
            ShortYear = shortYear,
            UsualOrder = match.Groups["mark"].Value == "." ? DateOrder.DayFirst : null,
        };
    }

    private static int MonthNamed(string word)
    {
        bool Matches(string[] names) => names.Any(name => name.StartsWith(word, StringComparison.Ordinal));
        int first = Array.FindIndex(MonthNames, Matches);
        return first == Array.FindLastIndex(MonthNames, Matches) ? first + 1 : 0;
    }

    [GeneratedRegex(
        "^"
            + Weekday
            + """
                (?:(?:(?<y>[0-9]{4})[-/.](?<m>[0-9]{1,2})[-/.](?<d>[0-9]{1,2})
                     |(?<y>[0-9]{4})(?<m>[0-9]{2})(?<d>[0-9]{2})
                     |(?<y>[0-9]{4})[-\ ](?<name>\p{L}{3,10})[-\ ](?<d>[0-9]{1,2})
                     |(?<m>[0-9]{1,2})(?<mark>[-/.])\ ?(?<d>[0-9]{1,2})\k<mark>\ ?(?<y>[0-9]{4}|[0-9]{2})
                     |(?<d>[0-9]{1,2})(?:st|nd|rd|th|\.)?[-/\ ]?(?<name>\p{L}{3,10})\.?,?[-/\ ]?(?<y>[0-9]{4}|[0-9]{2})
                     |(?<name>\p{L}{3,10})\.?[-/\ ](?<d>[0-9]{1,2})(?:st|nd|rd|th)?
                        (?:,\ ?|[-/\ ])(?<y>[0-9]{4}|[0-9]{2}))
                """
            + Clock
            + """
                  |(?<name>\p{L}{3})\ (?<d>[0-9]{1,2})
                """
            + Clock
            + @"\ (?<y>[0-9]{4}))\z",
        RegexOptions.IgnoreCase
            | RegexOptions.IgnorePatternWhitespace
            | RegexOptions.ExplicitCapture
            | RegexOptions.CultureInvariant
    )]
    private static partial Regex Pattern();
}
