using System.Globalization;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;

namespace EsosStream.Benchmarks.Effects;

/// <summary>
/// GPU lifetimes in one column of the Titan supercomputer's cabinets, as collected by Ostrouchov et al. (SC20) and
/// published in olcf/TitanGPULife. A system is a blade of four GPUs, taken to be down at two.
/// </summary>
internal sealed class TitanColumn
{
    private const int Nodes = 4;

    private static readonly Fleet Fleet = new("titan", ["n0", "n1", "n2", "n3"], failsAt: 2)
    {
        TimeUnit = TimeUnit.Day,
    };

    private readonly ILookup<(string Blade, int Node), Event> events;
    private readonly string[] blades;
    private readonly Instant end;

    /// <param name="path">Rows of <c>gc_full.csv</c>: SN, location, insert, remove, duration, out, event.</param>
    public TitanColumn(string path)
    {
        Stay[] stays = [.. File.ReadLines(path).Skip(1).Select(Stay.Parse)];
        end = stays.Max(stay => stay.Removed);
        blades = [.. stays.Select(stay => stay.Blade).Distinct().Order(StringComparer.Ordinal)];
        events = stays
            .SelectMany(stay => stay.Events(end), (stay, e) => (stay.Blade, Event: e))
            .ToLookup(pair => (pair.Blade, pair.Event.Component), pair => pair.Event);
    }

    public FleetHistory Real() => History((blade, _) => blades[blade]);

    /// <summary>Every GPU position keeps its own events, but its three neighbours come from other cabinets.</summary>
    public FleetHistory Placebo(int seed)
    {
        var random = new Random(seed);
        string[][] cabinets = [.. blades.GroupBy(CabinetOf, (_, members) => members.ToArray())];
        int stride = blades.Length / Nodes;
        if (cabinets.Any(cabinet => cabinet.Length > stride))
        {
            throw new InvalidDataException("The placebo needs cabinets that hold at most a quarter of the blades.");
        }

        random.Shuffle(cabinets);
        string[] Shuffled()
        {
            Array.ForEach(cabinets, random.Shuffle);
            return [.. cabinets.SelectMany(cabinet => cabinet)];
        }

        // A cabinet's blades lie side by side, so those a stride apart are in different ones.
        string[][] byNode = [.. Enumerable.Range(0, Nodes).Select(_ => Shuffled())];
        return History((blade, node) => byNode[node][(blade + (node * stride)) % blades.Length]);
    }

    // A blade is named like c0-7c1s6: the cabinet, then its cage and slot.
    private static string CabinetOf(string blade) => blade[..blade.LastIndexOf('c')];

    /// <param name="sourceOf">The real blade that a system takes a node's events from.</param>
    private FleetHistory History(Func<int, int, string> sourceOf)
    {
        var log = new FleetLog(Fleet);
        foreach ((int blade, string name) in blades.Index())
        {
            List<Event> own = [.. Enumerable.Range(0, Nodes).SelectMany(node => events[(sourceOf(blade, node), node)])];
            log.AddRange(name, [new(own.Min(e => e.Time), EventType.Started), .. own]);
        }

        return log.ToHistory(end);
    }

    /// <summary>One GPU's time in one position.</summary>
    /// <param name="Inserted">Null in a row that only records a failure.</param>
    private sealed record Stay(string Blade, int Node, Instant? Inserted, Instant Removed, bool Failed)
    {
        public static Stay Parse(string line)
        {
            string[] cells = line.Split(',');
            string[] location = cells[1].Split('n');
            return new(
                location[0],
                int.Parse(location[1], CultureInfo.InvariantCulture),
                cells[2] is "" ? null : TimeOf(cells[2]),
                TimeOf(cells[3]),
                Failed: cells[6] is "DBE" or "OTB"
            );
        }

        public IEnumerable<Event> Events(Instant end)
        {
            if (Inserted is { } inserted)
            {
                yield return new(inserted, EventType.Replaced, Node);
            }

            if (Failed || Removed < end)
            {
                yield return new(Removed, Failed ? EventType.Failed : EventType.Removed, Node);
            }
        }

        // Local times, but an hour in a life of years changes nothing.
        private static Instant TimeOf(string text) =>
            Instant.From(DateTimeOffset.Parse(text, CultureInfo.InvariantCulture, DateTimeStyles.AssumeUniversal));
    }
}
