using System.Globalization;
using System.Text;
using ADRaffy.ENSNormalize;

namespace EsosStream.Formats.Records;

/// <summary>What a name may hold, how names are matched, and how users' text appears in a message.</summary>
public static class Names
{
    /// <summary>Text in quotes, cut short, and with nothing in it that a terminal or a log would act on.</summary>
    public static string Quote(ReadOnlySpan<char> text) => $"'{Printable(text, 60)}'";

    public static string Printable(ReadOnlySpan<char> text, int length)
    {
        var shown = new StringBuilder();
        foreach (Rune rune in text.EnumerateRunes())
        {
            if (shown.Length >= length)
            {
                return shown.Append("...").ToString();
            }

            shown.Append(IsControl(rune.Value) ? $"\\u{rune.Value:x4}" : rune.ToString());
        }

        return shown.ToString();
    }

    public static string List(IEnumerable<string> names)
    {
        string[] first = [.. names.Take(13)];
        return string.Join(", ", first.Take(12).Select(name => Printable(name, 40)))
            + (first.Length > 12 ? " and others" : "");
    }

    /// <summary>Shorter first puts p2 before p10.</summary>
    internal static string[] InNaturalOrder(IEnumerable<string> names) =>
        [
            .. names
                .OrderBy(name => name.TrimEnd("0123456789".ToCharArray()), StringComparer.OrdinalIgnoreCase)
                .ThenBy(name => name.Length)
                .ThenBy(name => name, StringComparer.OrdinalIgnoreCase),
        ];

    /// <summary>Drops the spaces, visible or not, around a value. Control characters stay, to be refused.</summary>
    internal static ReadOnlySpan<char> Trim(ReadOnlySpan<char> text)
    {
        while (!text.IsEmpty && IsSpace(text[0]))
        {
            text = text[1..];
        }

        while (!text.IsEmpty && IsSpace(text[^1]))
        {
            text = text[..^1];
        }

        return text;
    }

    /// <summary>Why a name cannot be stored, or null.</summary>
    public static string? Fault(ReadOnlySpan<char> name)
    {
        if (name.IsEmpty)
        {
            return "is empty";
        }

        if (name.Length > Limits.NameLength)
        {
            return $"is longer than {Limits.NameLength} characters";
        }

        if (!name.ContainsAnyExceptInRange(' ', '~'))
        {
            return null;
        }

        foreach (Rune rune in name.EnumerateRunes())
        {
            if (IsControl(rune.Value))
            {
                return "holds a control character";
            }

            // Half a surrogate pair is enumerated as the replacement character.
            if (rune == Rune.ReplacementChar)
            {
                return "is not valid Unicode text";
            }
        }

        return null;
    }

    /// <summary>The same for spellings that differ only in case, spacing and Unicode form.</summary>
    internal static string Loose(ReadOnlySpan<char> name)
    {
        // String.Normalize does nothing without ICU.
        name = !Ascii.IsValid(name) && IsDecomposed(name) ? ENSNormalize.NF.NFC(name.ToString()) : name;
        var loose = new StringBuilder(name.Length);
        bool gap = false;
        foreach (char c in name)
        {
            if (IsSpace(c))
            {
                gap = loose.Length > 0;
            }
            else
            {
                loose.Append(gap ? " " : "").Append(char.ToLowerInvariant(char.ToUpperInvariant(c)));
                gap = false;
            }
        }

        return loose.Replace("ß", "ss").ToString();
    }

    /// <summary>The choice that a typing error would explain, as the end of a sentence.</summary>
    internal static string Suggest(string wrong, IEnumerable<string> choices)
    {
        string typed = Loose(wrong);
        string? near = choices.FirstOrDefault(choice => Loose(choice) == typed)
            ?? choices.FirstOrDefault(choice => OneTypoApart(typed, Loose(choice)));
        return near is null ? "" : $" (did you mean {Quote(near)}?)";
    }

    private static bool OneTypoApart(ReadOnlySpan<char> left, ReadOnlySpan<char> right)
    {
        int same = left.CommonPrefixLength(right);
        left = left[same..];
        right = right[same..];
        while (!left.IsEmpty && !right.IsEmpty && left[^1] == right[^1])
        {
            left = left[..^1];
            right = right[..^1];
            same++;
        }

        bool oneLetter = left.Length <= 1 && right.Length <= 1;
        bool swapped = left is [var a, var b] && right is [var c, var d] && a == d && b == c;
        return same >= 2 && (oneLetter || swapped);
    }

    // macOS writes an accent apart from its letter, and Korean letter by letter.
    private static bool IsDecomposed(ReadOnlySpan<char> name)
    {
        foreach (char c in name)
        {
            if (c is >= '\u1160' and <= '\u11ff' || char.GetUnicodeCategory(c) == UnicodeCategory.NonSpacingMark)
            {
                return true;
            }
        }

        return false;
    }

    private static bool IsSpace(char c) =>
        c == ' '
        || (c > '~' && (c is '\u200b' or '\ufeff' || char.GetUnicodeCategory(c) == UnicodeCategory.SpaceSeparator));

    // Line separators and the marks that reverse the direction of text can disguise a
    // name as well as a control code can.
    private static bool IsControl(int c) =>
        c is < 0x20 or (>= 0x7f and <= 0x9f) or (>= 0x2028 and <= 0x202e) or (>= 0x2066 and <= 0x2069);
}
