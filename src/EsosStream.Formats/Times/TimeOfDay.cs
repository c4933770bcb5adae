using System.Globalization;
using System.Text.RegularExpressions;
using EsosStream.Formats.Records;

namespace EsosStream.Formats.Times;

/// <summary>
/// A time without its date: <c>6:40 PM</c>, <c>06.40</c>, <c>0640</c>, <c>064000</c> or a fraction of a day.
/// </summary>
internal static partial class TimeOfDay
{
    /// <summary>Whether it is written like one, and so is no whole time.</summary>
    public static bool Resembles(Cell cell) =>
        HasColon(cell.Text) || Digits(cell.Text) > 0 || Marked().IsMatch(cell.Text);

    public static bool HasColon(ReadOnlySpan<char> text) => text.IndexOf(':') is 1 or 2 && char.IsAsciiDigit(text[0]);

    /// <summary>How many digits it has, if it is up to six and nothing else; else 0.</summary>
    public static int Digits(ReadOnlySpan<char> text) =>
        text.Length <= 6 && !text.ContainsAnyExceptInRange('0', '9') ? text.Length : 0;

    /// <summary>In a spelling that can follow a date. Null if it could be two times, or is none.</summary>
    public static string? Spelled(Cell cell, Conventions conventions)
    {
        ReadOnlySpan<char> text = cell.Text;
        if (Digits(text) > 0)
        {
            return FromDigits(text.ToString(), conventions);
        }

        // As text, 0.25 may be 00:25. A number cell that holds 6.4 may have been typed as 6.40, or mean 6:24.
        bool isFraction = text is ['0', '.' or ',', ..] && (cell.Kind == CellKind.Number || text.Length > 4);
        if (isFraction && Numbers.TryPlain(text.ToString().Replace(',', '.'), out double share))
        {
            var since = TimeSpan.FromSeconds(Math.Round(share * TimeSpan.SecondsPerDay));
            return since.Days > 0 ? "24:00" : since.ToString("c", CultureInfo.InvariantCulture);
        }

        bool isDoubtful =
            Numbers.IsNumber(text)
            && (cell.Kind == CellKind.Number || text is ['0', '.', ..] || text is not [.., '.', _, _]);
        return isDoubtful ? null : text.ToString();
    }

    // A spreadsheet drops the leading zeros, so 1500 is 00:15:00 in a column that also has 123000.
    private static string? FromDigits(string digits, Conventions conventions)
    {
        int? width = digits.Length > 4 ? 6 : conventions.ClockDigits;
        if (width is null && digits.Length <= 2 && digits.AsSpan().ContainsAnyExcept('0'))
        {
            return null;
        }

        string padded = digits.PadLeft((Math.Max(width ?? 4, digits.Length) + 1) / 2 * 2, '0').PadRight(6, '0');
        return $"{padded[..2]}:{padded[2..4]}:{padded[4..]}";
    }

    [GeneratedRegex(
        @"^[0-9]{1,2}(?:[.,h][0-9]{1,20}|\.[0-9]{2}\.[0-9]{2})?(?: ?[ap]\.?m\.?| Uhr)?\z",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant
    )]
    private static partial Regex Marked();
}
