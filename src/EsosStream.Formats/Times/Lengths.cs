using System.Globalization;
using System.Text.RegularExpressions;

namespace EsosStream.Formats.Times;

/// <summary>Lengths of time as they are written. Each method gives seconds, or null for any other text.</summary>
internal static partial class Lengths
{
    public const double Longest = 100 * SecondsPerYear;

    private const double SecondsPerYear = 365.25 * TimeSpan.SecondsPerDay;
    private const string Signed = @"(-?[0-9]{1,12}(?:\.[0-9]{1,9})?)";
    private const string Amount = @"[0-9]+(?:\.[0-9]+)?";

    /// <summary>As in <c>90s</c>, <c>1h30m</c> or <c>3 days</c>.</summary>
    public static double? WithUnits(string text) => Sum(Units().Match(text));

    /// <summary>Also <c>51:20</c>, <c>2 days 03:20:00</c>, <c>2.03:20:00</c> and <c>P2DT3H20M</c>.</summary>
    public static double? InAnyForm(ReadOnlySpan<char> text)
    {
        if (text.Length > 100)
        {
            return null;
        }

        string written = text.ToString();
        if (Clock().Match(written) is not { Success: true } clock)
        {
            return WithUnits(written) ?? Sum(Iso().Match(written));
        }

        double Part(string unit) => clock.Groups[unit] is { Success: true } part ? Number(part) * SecondsIn(unit) : 0;
        return Part("d") + Part("h") + Part("m") + Part("s");
    }

    /// <summary>A database's interval. A month is a twelfth of a mean year, as in Debezium's microseconds.</summary>
    public static decimal OfInterval(decimal months, decimal days, decimal seconds) =>
        (months * (decimal)SecondsPerYear / 12) + (days * TimeSpan.SecondsPerDay) + seconds;

    /// <summary>As in <c>P0Y1M2DT-3H0M4.5S</c>, where each part has a sign of its own.</summary>
    public static decimal? OfInterval(ReadOnlySpan<char> text)
    {
        if (text.Length > 100 || Interval().Match(text.ToString()) is not { Success: true } match)
        {
            return null;
        }

        decimal[] parts =
        [
            .. match.Groups.Values.Skip(1).Select(part => decimal.Parse(part.ValueSpan, CultureInfo.InvariantCulture)),
        ];
        return OfInterval((12 * parts[0]) + parts[1], parts[2], (3600 * parts[3]) + (60 * parts[4]) + parts[5]);
    }

    private static double? Sum(Match match) =>
        match.Groups["unit"] is { Success: true } units
            ? match
                .Groups["amount"]
                .Captures.Zip(units.Captures, (amount, unit) => Number(amount) * SecondsIn(unit.Value))
                .Sum()
            : null;

    private static double Number(Capture digits) => double.Parse(digits.ValueSpan, CultureInfo.InvariantCulture);

    private static double SecondsIn(string unit) =>
        unit.ToLowerInvariant() switch
        {
            "ms" => 0.001,
            ['s', ..] => 1,
            ['m', ..] => TimeSpan.SecondsPerMinute,
            ['h', ..] => TimeSpan.SecondsPerHour,
            ['d', ..] => TimeSpan.SecondsPerDay,
            ['w', ..] => 7 * TimeSpan.SecondsPerDay,
            _ => SecondsPerYear,
        };

    [GeneratedRegex(
        $"^(?:(?<amount>{Amount}) ?"
            + @"(?<unit>ms|s|secs?|seconds?|(?-i:m)|mins?|minutes?|h|hrs?|hours?|d|days?|w|weeks?|y|years?) ?)+\z",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant
    )]
    private static partial Regex Units();

    [GeneratedRegex(
        @"^(?:(?<d>[0-9]+)(?: ?days?,? |d |\.(?=.*:.*:)))?"
            + @"(?<h>[0-9]+):(?<m>[0-5][0-9])(?::(?<s>[0-5][0-9](?:\.[0-9]+)?))?\z"
    )]
    private static partial Regex Clock();

    // Months and years have no fixed length, so there may be none of them.
    [GeneratedRegex(
        $@"^P(?:0Y)?(?:0M)?(?:(?<amount>{Amount})(?<unit>[WD]))*(?:T(?:(?<amount>{Amount})(?<unit>[HMS]))+)?\z"
    )]
    private static partial Regex Iso();

    [GeneratedRegex($@"^P{Signed}Y{Signed}M{Signed}DT{Signed}H{Signed}M{Signed}S\z")]
    private static partial Regex Interval();
}
