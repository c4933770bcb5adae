using System.Runtime.InteropServices;
using EsosStream.Formats.Records;
using EsosStream.Monitoring;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;

namespace EsosStream.Formats.Files;

/// <summary>Sorts the lanes' events into a log per fleet, and looks for what is wrong only with the whole.</summary>
internal sealed class FleetLogs
{
    private readonly List<Gathering>[] byLane;

    /// <param name="only">The one fleet to keep, or null for all.</param>
    public FleetLogs(IReadOnlyList<Lane> lanes, string? only) => byLane = [.. lanes.Select(lane => Attach(lane, only))];

    public IReadOnlyList<FleetLog> Finish(ReadReport report)
    {
        List<FleetLog> logs = [];
        foreach (IGrouping<string, Gathering> fleet in byLane.SelectMany(lane => lane).GroupBy(part => part.Fleet.Name))
        {
            if (
                fleet.FirstOrDefault(part => part.Fleet.Elapsed) is { } elapsed
                && fleet.FirstOrDefault(part => !part.Fleet.Elapsed) is { } dated
            )
            {
                throw new InputException(
                    $"{elapsed.FirstPlace}: the time is a number below 1e9, so it is elapsed time, but that of {dated.FirstPlace} is on the calendar. One fleet cannot have both."
                );
            }

            if (fleet.Select(part => part.Future).FirstOrDefault(future => future is not null) is { } first)
            {
                report.Note(
                    $"{first} is in the future. The analysis is as of the latest event, so if that is a slip, mend it or give --as-of."
                );
            }

            logs.Add(Gathering.Merge([.. fleet]));
            NoteOddNames(logs[^1], report);
        }

        return logs;
    }

    private static List<Gathering> Attach(Lane lane, string? only)
    {
        List<Gathering> parts = [];
        Gathering? last = null;
        Gathering PartOf(Fleet fleet)
        {
            if (parts.Find(part => ReferenceEquals(part.Fleet, fleet)) is not { } found)
            {
                parts.Add(found = new(fleet, lane.Source!.Place));
            }

            return found;
        }

        Instant tomorrow = Instant.From(DateTimeOffset.UtcNow.AddDays(1));
        lane.Take = e =>
        {
            if (only is null || e.Fleet.Name == only)
            {
                Gathering part = ReferenceEquals(last?.Fleet, e.Fleet) ? last : last = PartOf(e.Fleet);
                part.Add(e.System, e.Event);
                if (e.Event.Time > tomorrow && !e.Fleet.Elapsed)
                {
                    part.Future ??= $"{lane.Source!.Place}: {e.Event.Time.ToUtc():yyyy-MM-dd}";
                }
            }
        };
        return parts;
    }

    private static void NoteOddNames(FleetLog log, ReadReport report)
    {
        if (log.Systems.Keys.FirstOrDefault(name => Cell.IsPlaceholder(name)) is { } placeholder)
        {
            report.Note($"{Names.Quote(placeholder)} counts as a system, though it looks like a missing value.");
        }

        Dictionary<string, string> spellings = new(StringComparer.OrdinalIgnoreCase);
        if (
            log
                .Systems.Keys.Union(log.Fleet.Systems)
                .FirstOrDefault(name => !spellings.TryAdd(name.TrimStart('0'), name)) is
            { } twin
        )
        {
            report.Note(
                $"{Names.Quote(spellings[twin.TrimStart('0')])} and {Names.Quote(twin)} count as two systems; if they are one, spell it one way."
            );
        }
    }

    /// <summary>
    /// Keeps events as they come, to be dealt out at the end into lists of the right size. Thousands of lists that grow
    /// side by side would cost more in garbage collection than the parsing does.
    /// </summary>
    private sealed class Gathering(Fleet fleet, string firstPlace)
    {
        private const int BlockLength = 1 << 13;

        private readonly List<(int System, Event Event)[]> blocks = [];
        private readonly Dictionary<string, (int Number, int Count)> systems = [];
        private int filled = BlockLength;

        public Fleet Fleet => fleet;

        public string FirstPlace => firstPlace;

        /// <summary>The place and day of the first event that lies in the future.</summary>
        public string? Future { get; set; }

        public static FleetLog Merge(Gathering[] parts)
        {
            Dictionary<string, List<Event>> lists = parts
                .SelectMany(part => part.systems.Keys)
                .Distinct()
                .ToDictionary(
                    name => name,
                    name => new List<Event>(parts.Sum(part => part.systems.GetValueOrDefault(name).Count))
                );
            var log = new FleetLog(parts[0].Fleet);
            Array.ForEach(parts, part => part.DealInto(lists));
            foreach ((string system, List<Event> events) in lists)
            {
                log.AddRange(system, events);
            }

            return log;
        }

        public void Add(string system, Event e)
        {
            ref (int Number, int Count) entry = ref CollectionsMarshal.GetValueRefOrAddDefault(
                systems,
                system,
                out bool known
            );
            entry = (known ? entry.Number : systems.Count - 1, entry.Count + 1);
            if (filled == BlockLength)
            {
                blocks.Add(GC.AllocateUninitializedArray<(int, Event)>(BlockLength));
                filled = 0;
            }

            blocks[^1][filled++] = (entry.Number, e);
        }

        private void DealInto(Dictionary<string, List<Event>> lists)
        {
            var byNumber = new List<Event>[systems.Count];
            foreach ((string system, (int number, _)) in systems)
            {
                byNumber[number] = lists[system];
            }

            foreach ((int System, Event Event)[] block in blocks)
            {
                foreach ((int system, Event e) in block.AsSpan(0, block == blocks[^1] ? filled : BlockLength))
                {
                    byNumber[system].Add(e);
                }
            }

            blocks.Clear();
        }
    }
}
