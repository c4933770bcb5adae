using System.Buffers;
using EsosStream.Formats.Records;
using EsosStream.Monitoring.Time;

namespace EsosStream.Formats.Times;

/// <summary>Knows what databases and programs write as the end of an outage that has not ended.</summary>
internal static class OpenEnds
{
    private static readonly SearchValues<char> ZerosAndMarks = SearchValues.Create("0-./: TZ+");
    private static readonly Duration FarOff = Duration.From(TimeSpan.FromDays(3653));
    private static readonly Duration Day = Duration.From(TimeSpan.FromDays(1));

    /// <summary>For an end that could not be read, or that lies before its start.</summary>
    public static bool IsPlaceholder(ReadOnlySpan<char> text)
    {
        ReadOnlySpan<char> value = TimeReader.WithoutDateWrapper(text);
        if (IsZeros(value) || value is "infinity" or "-infinity")
        {
            return true;
        }

        // The end of 9999, in Unix time of any unit.
        return Numbers.TryPlain(value, out double number)
            ? number < 0 || value.StartsWith("2534022") || value.StartsWith("2534023") || value is "99991231"
            : WrittenTime.Parse(value)
                is { Year: < 1905 or >= 2250 }
                    or { Year: 1970, Month: 1, Day: 1 }
                    or { Year: 1969, Month: 12, Day: 31 };
    }

    public static bool IsZeros(ReadOnlySpan<char> text) => text.Contains('0') && !text.ContainsAnyExcept(ZerosAndMarks);

    /// <summary>
    /// Whether an end is Unix time 0 in some zone, or more than ten years after both its start and today.
    /// </summary>
    public static bool IsUnreal(Instant end, Instant start, Instant? now) =>
        end < start
            ? end > Instant.Epoch - Day && end < Instant.Epoch + Day
            : end > start + FarOff && end > (now ?? Instant.From(DateTimeOffset.UtcNow)) + FarOff;
}
