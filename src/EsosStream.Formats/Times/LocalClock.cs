using System.Globalization;
using EsosStream.Formats.Fleets;
using EsosStream.Formats.Records;
using NodaTime;
using NodaTime.TimeZones;

namespace EsosStream.Formats.Times;

/// <summary>
/// Turns readings of a fleet's wall clock into UTC, with Noda Time's own zone data and never the host's.
/// </summary>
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

    /// <summary>
    /// The IANA name of a zone, given that or its Windows name in any case; null if there is no such zone.
    /// </summary>
    public static string? FindZone(string name) =>
        name.Equals("UTC", StringComparison.OrdinalIgnoreCase)
            ? "UTC"
            : DateTimeZoneProviders.Tzdb.Ids.FirstOrDefault(id => id.Equals(name, StringComparison.OrdinalIgnoreCase))
                ?? TzdbDateTimeZoneSource.Default.WindowsToTzdbIds.GetValueOrDefault(name);

    public DateTime ToLocal(DateTime utc) =>
        zone is null ? utc : NodaTime.Instant.FromDateTimeUtc(utc).InZone(zone).ToDateTimeUnspecified();

    /// <summary>Returns why the reading is no single instant, or null.</summary>
    /// <param name="stated">The zone that the text itself gives, in lower case, or nothing.</param>
    public string? ToUtc(long local, string stated, bool dateOnly, out long utc)
    {
        utc = local;
        if (stated.Length == 0)
        {
            return FromOwnZone(local, dateOnly, out utc);
        }

        if (stated.Contains('/', StringComparison.Ordinal))
        {
            return FindZone(stated) is { } named
                ? new LocalClock(named, clockChange).FromOwnZone(local, dateOnly, out utc)
                : "names an unknown time zone";
        }

        int sign = stated.AsSpan().IndexOfAny('+', '-', '−');
        return sign >= 0 ? FromOffset(local, stated[sign..], out utc) : FromAbbreviation(local, stated, out utc);
    }

    /// <param name="offset">A sign and hours, with or without minutes.</param>
    private static string? FromOffset(long local, string offset, out long utc)
    {
        string digits = offset[1..].Replace(":", "", StringComparison.Ordinal);
        int hhmm = int.Parse(digits, CultureInfo.InvariantCulture) * (digits.Length <= 2 ? 100 : 1);
        (int hours, int minutes) = Math.DivRem(hhmm, 100);
        long micros = ((hours * 60) + minutes) * TimeSpan.MicrosecondsPerMinute;
        utc = offset[0] == '+' ? local - micros : local + micros;
        return hhmm <= 1400 && minutes < 60 ? null : "has an offset that no place uses";
    }

    private static long MicrosAhead(ZoneInterval interval) => interval.WallOffset.Ticks / TimeSpan.TicksPerMicrosecond;

    private string? FromAbbreviation(long local, string abbreviation, out long utc)
    {
        ZoneLocalMapping? mapping = Map(local);
        ZoneInterval[] around = mapping is null ? [] : [mapping.EarlyInterval, mapping.LateInterval];
        if (
            Array.Find(around, interval => abbreviation.Equals(interval.Name, StringComparison.OrdinalIgnoreCase)) is
            { } own
        )
        {
            utc = local - MicrosAhead(own);
            return null;
        }

        bool known = HoursAhead.TryGetValue(abbreviation, out int hours);
        utc = local - (hours * TimeSpan.MicrosecondsPerHour);
        return known
            ? null
            : $"ends in {Names.Quote(abbreviation.ToUpperInvariant())}, which does not tell its offset; "
                + "write one such as +01:00, or set the fleet's timeZone";
    }

    private string? FromOwnZone(long local, bool dateOnly, out long utc)
    {
        utc = local;
        if (Map(local) is not { } mapping)
        {
            return null;
        }

        long early = local - MicrosAhead(mapping.EarlyInterval);
        long late = local - MicrosAhead(mapping.LateInterval);
        bool earlier = dateOnly ? mapping.Count > 0 : clockChange == ClockChange.Earlier;
        utc = earlier ? Math.Min(early, late) : Math.Max(early, late);
        if (mapping.Count == 1 || dateOnly || clockChange != ClockChange.Reject)
        {
            return null;
        }

        string fault = mapping.Count == 0 ? "does not exist" : "is ambiguous: it happens twice";
        return $"{fault} in {zoneId}, because the clocks change; "
            + "add its offset, or set the fleet's input.clockChange "
            + "(for files also --clock-change) to earlier or later";
    }

    private ZoneLocalMapping? Map(long local) =>
        zone?.MapLocal(Instant.FromUnixTimeTicks(local * TimeSpan.TicksPerMicrosecond).InUtc().LocalDateTime);
}
