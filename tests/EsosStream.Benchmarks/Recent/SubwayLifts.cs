using System.Globalization;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;

namespace EsosStream.Benchmarks.Recent;

/// <summary>The outages of New York's subway lifts in the spring of 2018, from jeremiak/mta-elevator-outages.</summary>
internal static class SubwayLifts
{
    public const string Outages = "mta_outages.csv";

    public static Instant Start { get; } = Instant.From(new(2018, 2, 21, 14, 0, 0, TimeSpan.Zero));

    /// <summary>Each lift is a system, and the horizon is three days.</summary>
    public static FleetHistory Read(string folder)
    {
        string[][] rows = [.. File.ReadLines(Path.Join(folder, Outages)).Skip(1).Select(line => line.Split(','))];
        HashSet<string> lifts =
        [
            .. File.ReadLines(Path.Join(folder, "mta_elevators.csv"))
                .SelectMany(line => line.Split(','))
                .Where(cell => cell is ['E', 'L', >= '0' and <= '9', ..]),
        ];
        var log = new FleetLog(new("lifts", ["lift"], failsAt: 1) { Since = Start, Systems = lifts });
        foreach (string[] row in rows.Where(row => lifts.Contains(row[0])))
        {
            EventType type = row[1] is "Repair" or "Under Investigation" ? EventType.Failed : EventType.Removed;
            (Instant from, Instant? until) = (TimeOf(row[2]), row[3] == "" ? null : TimeOf(row[3]));
            if (!(until <= from))
            {
                var outage = new Event(from, type, 0) { Until = until };
                log.AddRange(row[0], until is null ? [outage] : [outage, outage.OwnEnd()]);
            }
        }

        return log.ToHistory(rows.Where(row => row[3] != "").Max(row => TimeOf(row[3])));
    }

    private static Instant TimeOf(string text) =>
        Instant.From(DateTimeOffset.Parse(text, CultureInfo.InvariantCulture));
}
