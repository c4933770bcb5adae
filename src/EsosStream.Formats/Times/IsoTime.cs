namespace EsosStream.Formats.Times;

/// <summary>
/// The fast path for the spelling that nearly every producer uses: 2026-03-01T08:15:00[.ffffff][Z|+01:00].
/// </summary>
internal static class IsoTime
{
    /// <summary>Above any two digits, so that it fails every check of a range.</summary>
    private const int NotDigits = 100;

    private static readonly int EpochDay = new DateOnly(1970, 1, 1).DayNumber;

    /// <param name="micros">Since 1970: in UTC if <paramref name="hasOffset"/>, else on the local clock.</param>
    public static bool TryParse(ReadOnlySpan<char> text, out long micros, out bool hasOffset)
    {
        (micros, hasOffset) = (0, false);
        if (
            text.Length < 19
            || text[4] != '-'
            || text[7] != '-'
            || text[10] is not ('T' or ' ')
            || text[13] != ':'
            || text[16] != ':'
        )
        {
            return false;
        }

        int century = Pair(text, 0);
        int year = Pair(text, 2);
        int hour = Pair(text, 11);
        int minute = Pair(text, 14);
        int second = Pair(text, 17);
        if (
            century == NotDigits
            || year == NotDigits
            || hour > 23
            || minute > 59
            || second > 59
            || Midnight((century * 100) + year, Pair(text, 5), Pair(text, 8)) is not { } midnight
        )
        {
            return false;
        }

        micros = midnight + (((((hour * 60L) + minute) * 60) + second) * 1_000_000);
        text = text[19..];
        if (text is ['.', >= '0' and <= '9', ..])
        {
            int end = 1;
            for (int worth = 100_000; end < text.Length && char.IsAsciiDigit(text[end]); end++, worth /= 10)
            {
                micros += (text[end] - '0') * worth;
            }

            text = text[end..];
        }

        hasOffset = !text.IsEmpty;
        if (text is ['+' or '-', _, _, ':', _, _] && Pair(text, 1) <= 14 && Pair(text, 4) <= 59)
        {
            long offset = ((Pair(text, 1) * 60) + Pair(text, 4)) * TimeSpan.MicrosecondsPerMinute;
            micros -= text[0] == '-' ? -offset : offset;
            return true;
        }

        return text is [] or ['Z'];
    }

    /// <summary>The start of a day in microseconds since 1970, or null if the calendar has no such day.</summary>
    public static long? Midnight(int year, int month, int day) =>
        year is >= 1 and <= 9999 && month is >= 1 and <= 12 && day >= 1 && day <= DateTime.DaysInMonth(year, month)
            ? (new DateOnly(year, month, day).DayNumber - EpochDay) * TimeSpan.MicrosecondsPerDay
            : null;

    private static int Pair(ReadOnlySpan<char> text, int at) =>
        char.IsAsciiDigit(text[at]) && char.IsAsciiDigit(text[at + 1])
            ? ((text[at] - '0') * 10) + text[at + 1] - '0'
            : NotDigits;
}
