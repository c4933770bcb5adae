using System.Globalization;
using System.Text.RegularExpressions;

namespace EsosStream.Formats.Times;

/// <summary>Lengths of time as they are written. Each method gives seconds, or null for any other text.</summary>
internal static partial class Lengths
{
    public const double Longest = 100 * SecondsPerYear;

    private const double SecondsPerYear = 365.25 * TimeSpan.SecondsPerDay;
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

    // Months and years have no fixed length, so an M counts only after the T.
    [GeneratedRegex($@"^P(?:(?<amount>{Amount})(?<unit>[WD]))*(?:T(?:(?<amount>{Amount})(?<unit>[HMS]))+)?\z")]
    private static partial Regex Iso();
}
