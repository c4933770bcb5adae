using System.Globalization;
using EsosStream.Formats.Fleets;
using EsosStream.Formats.Records;
using NodaTime;
using NodaTime.TimeZones;

namespace EsosStream.Formats.Times;

/// <summary>Turns readings of a fleet's wall clock into UTC, with Noda Time's own zone data and never the host's.</summary>
internal sealed class LocalClock(string zoneId, ClockChange clockChange)
{
    // Only abbreviations with one common meaning. CST, IST and BST are read only where they belong to the fleet's zone.
    private static readonly Dictionary<string, int> HoursAhead = new()
    {
        ["z"] = 0,
        ["ut"] = 0,
        ["utc"] = 0,
        ["gmt"] = 0,
        ["cet"] = 1,
        ["mez"] = 1,
        ["cest"] = 2,
        ["mesz"] = 2,
        ["eet"] = 2,
        ["eest"] = 3,
        ["edt"] = -4,
        ["est"] = -5,
        ["mdt"] = -6,
        ["mst"] = -7,
        ["pdt"] = -7,
        ["pst"] = -8,
    };

    // Null for UTC, which spares most runs the loading of the zone data.
    private readonly DateTimeZone? zone = zoneId == "UTC" ? null : DateTimeZoneProviders.Tzdb[zoneId];

    /// <summary>The IANA name of a zone, given that or its Windows name in any case; null if there is no such zone.</summary>
    public static string? FindZone(string name) =>
        name.Equals("UTC", StringComparison.OrdinalIgnoreCase)
            ? "UTC"
            : DateTimeZoneProviders.Tzdb.Ids.FirstOrDefault(id => id.Equals(name, StringComparison.OrdinalIgnoreCase))
                ?? TzdbDateTimeZoneSource.Default.WindowsToTzdbIds.GetValueOrDefault(name);

    /// <summary>Returns why the reading is no single instant, or null.</summary>
    /// <param name="stated">The zone that the text itself gives, in lower case, or nothing.</param>
    public string? ToUtc(long local, string stated, bool dateOnly, out long utc)
    {
        utc = local;
        if (
            stated.AsSpan().IndexOfAny('+', '-', '−') is >= 0 and int sign
            && !stated.Contains('/', StringComparison.Ordinal)
        )
        {
            string digits = stated[(sign + 1)..].Replace(":", "", StringComparison.Ordinal);
            int offset = int.Parse(digits, CultureInfo.InvariantCulture) * (digits.Length <= 2 ? 100 : 1);
            utc -=
                (stated[sign] == '+' ? 1 : -1)
                * ((offset / 100 * 60) + (offset % 100))
                * TimeSpan.MicrosecondsPerMinute;
            return offset <= 1400 && offset % 100 < 60 ? null : "has an offset that no place uses";
        }

        if (stated.Contains('/', StringComparison.Ordinal))
        {
            return FindZone(stated) is { } named
                ? new LocalClock(named, clockChange).ToUtc(local, "", dateOnly, out utc)
                : "names an unknown time zone";
        }

        ZoneLocalMapping? mapping = zone?.MapLocal(Instant.FromUnixTimeTicks(local * 10).InUtc().LocalDateTime);
        if (stated.Length > 0)
        {
            ZoneInterval? own = new[] { mapping?.EarlyInterval, mapping?.LateInterval }.FirstOrDefault(interval =>
                stated.Equals(interval?.Name, StringComparison.OrdinalIgnoreCase)
            );
            utc -= own is null
                ? HoursAhead.GetValueOrDefault(stated) * TimeSpan.MicrosecondsPerHour
                : own.WallOffset.Ticks / 10;
            return own is not null || HoursAhead.ContainsKey(stated)
                ? null
                : $"ends in {Names.Quote(stated.ToUpperInvariant())}, which does not tell its offset; write one such as +01:00, or set the fleet's timeZone";
        }

        if (mapping is null)
        {
            return null;
        }

        long early = local - (mapping.EarlyInterval.WallOffset.Ticks / 10),
            late = local - (mapping.LateInterval.WallOffset.Ticks / 10);
        bool earlier = dateOnly ? mapping.Count > 0 : clockChange == ClockChange.Earlier;
        utc = earlier ? Math.Min(early, late) : Math.Max(early, late);
        return mapping.Count == 1 || dateOnly || clockChange != ClockChange.Reject
            ? null
            : $"{(mapping.Count == 0 ? "does not exist" : "is ambiguous: it happens twice")} in {zoneId}, because the clocks change; "
                + "add its offset, or set the fleet's input.clockChange (for files also --clock-change) to earlier or later";
    }
}
