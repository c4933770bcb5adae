using System.Globalization;

namespace EsosStream.Output;

/// <summary>Numbers as people read them. What the data cannot give is a dash.</summary>
internal static class Figure
{
    public const string Unknown = "-";

    /// <summary>Three significant digits, or the whole part if that is longer.</summary>
    public static string Of(double? value) =>
        value switch
        {
            null => Unknown,
            0 => "0",
            { } number when Math.Abs(number) is < 1e-4 or >= 1e12 => $"{number:0.00e+0}",
            { } number => number.ToString($"N{DecimalsFor(number)}", CultureInfo.InvariantCulture),
        };

    public static string Range(double? lower, double? upper) => lower is null ? Unknown : $"{Of(lower)} to {Of(upper)}";

    /// <summary>Never rounded to a certainty.</summary>
    public static string Percent(double? share) =>
        share switch
        {
            null => Unknown,
            0 or 1 => $"{share * 100}%",
            < 0.00005 => "<0.01%",
            < 0.001 => $"{share * 100:F2}%",
            >= 0.9995 => ">99.9%",
            _ => $"{share * 100:F1}%",
        };

    public static string Count(long count, string noun) => $"{count:N0} {noun}{(count == 1 ? "" : "s")}";

    /// <summary>The first names, and how many more there are.</summary>
    /// <summary>What people call a component: its asset tag, or else its name.</summary>
    public static string Label(string component, IReadOnlyDictionary<string, string>? tags) =>
        tags?.GetValueOrDefault(component) ?? component;

    public static string Listed(IEnumerable<string> names, int most)
    {
        string[] all = [.. names];
        return string.Join(", ", all.Take(most)) + (all.Length > most ? $" and {all.Length - most:N0} more" : "");
    }

    // The factor allows for 9.996, which rounds to 10.0.
    private static int DecimalsFor(double number) =>
        Math.Max(0, 2 - (int)Math.Floor(Math.Log10(Math.Abs(number) * 1.0005)));
}
