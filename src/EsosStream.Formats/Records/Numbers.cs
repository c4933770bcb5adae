using System.Globalization;
using System.Text.RegularExpressions;

namespace EsosStream.Formats.Records;

/// <summary>Numbers with either decimal mark, and with or without marks between thousands.</summary>
internal static partial class Numbers
{
    private const NumberStyles Style =
        NumberStyles.AllowLeadingSign | NumberStyles.AllowDecimalPoint | NumberStyles.AllowExponent;

    public static bool IsNumber(ReadOnlySpan<char> text) => TryPlain(text, out _) || Written().IsMatch(text);

    /// <summary>The decimal mark that a number proves its writer to use, or null.</summary>
    public static char? MarkOf(ReadOnlySpan<char> text)
    {
        int last = text.LastIndexOfAny('.', ',');
        if (last < 0 || IsAmbiguous(text) || !IsNumber(text))
        {
            return null;
        }

        char mark = text[last];
        if (text.Count(mark) == 1)
        {
            return mark;
        }

        // A mark that is repeated stands between thousands.
        return mark == '.' ? ',' : '.';
    }

    /// <summary>False if the cell is no number, or if it could be two; then <paramref name="ambiguity"/> says so.</summary>
    public static bool TryRead(Cell cell, Conventions conventions, out double value, out string? ambiguity)
    {
        (value, ambiguity) = (0, null);
        ReadOnlySpan<char> text = cell.Text;
        bool ambiguous = cell.Kind == CellKind.Text && IsAmbiguous(text);
        if (!ambiguous && TryPlain(text, out value))
        {
            return true;
        }

        if (!ambiguous && !Written().IsMatch(text))
        {
            return false;
        }

        char? mark = MarkOf(text);
        if (ambiguous)
        {
            if (conventions.IsDecimalMark(text[^4]) is not { } isDecimal)
            {
                ambiguity =
                    $"in {Names.Quote(text)} the '{text[^4]}' could mark decimals or thousands; "
                    + "write it another way, or for a file give --decimal point or --decimal comma";
                return false;
            }

            mark = isDecimal ? text[^4] : null;
        }

        char[] plain =
        [
            .. text.ToArray()
                .Where(c => c == mark || char.IsAsciiLetterOrDigit(c) || c is '+' or '-')
                .Select(c => c == mark ? '.' : c),
        ];
        return TryPlain(plain, out value);
    }

    public static bool TryPlain(ReadOnlySpan<char> text, out double value) =>
        double.TryParse(text, Style, CultureInfo.InvariantCulture, out value) && double.IsFinite(value);

    /// <summary>
    /// The code 2 as itself, however it is written: a data frame makes it 2.0 once its column has a gap.
    /// Null for any other text.
    /// </summary>
    public static string? WholeCode(ReadOnlySpan<char> text) =>
        TryPlain(text, out double number) && number is >= 0 and < 1e9 && double.IsInteger(number)
            ? $"{(int)number}"
            : null;

    /// <summary>Whether it is like 1,234 or 12.345.</summary>
    private static bool IsAmbiguous(ReadOnlySpan<char> text) =>
        text.Length is >= 5 and <= 7
        && text[^4] is '.' or ','
        && text[0] != '0'
        && !text[..^4].ContainsAnyExceptInRange('0', '9')
        && !text[^3..].ContainsAnyExceptInRange('0', '9');

    // A decimal comma, or groups of thousands with the other mark for decimals.
    [GeneratedRegex(
        @"^[+-]?(?:[0-9]*,[0-9]+(?:[eE][+-]?[0-9]+)?"
            + @"|[1-9][0-9]{0,2}([.,'’ \u00a0\u202f])[0-9]{3}(?:\1[0-9]{3})*(?:(?!\1)[.,][0-9]+)?)\z"
    )]
    private static partial Regex Written();
}
