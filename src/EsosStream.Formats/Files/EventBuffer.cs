using System.Runtime.InteropServices;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Signals;
using EsosStream.Monitoring.Sources;
using EsosStream.Monitoring.Timelines;

namespace EsosStream.Formats.Files;

/// <summary>
/// Keeps events as they come, to be sorted at the end into lists of the right size. Thousands of lists that grow
/// side by side would cost more in garbage collection than the parsing does.
/// </summary>
internal sealed class EventBuffer(Fleet fleet, Func<string> firstPlace)
{
    private const int BlockLength = 1 << 13;

    private readonly List<(int System, Event Event)[]> blocks = [];
    private readonly Dictionary<string, (int Number, int Count)> systems = [];
    private int filled = BlockLength;

    public Fleet Fleet => fleet;

    public string FirstPlace => firstPlace();

    /// <summary>The place and day of the first event that lies in the future.</summary>
    public string? Future { get; set; }

    /// <summary>The same for those that are taken for plans.</summary>
    public string? Planned { get; set; }

    /// <summary>By system, the place and day of the first event that lies before its <c>since</c>.</summary>
    public Dictionary<string, string> BeforeSince { get; } = [];

    public SourceLog Sources { get; } = new();

    public SignalLog Signals { get; } = new(fleet);

    /// <summary>
    /// False while it holds only versions of records that say nothing, and so fit either kind of time.
    /// </summary>
    public bool HasTimes { get; private set; }

    public static FleetLog Merge(EventBuffer[] parts)
    {
        Dictionary<string, List<Event>> lists = parts
            .SelectMany(part => part.systems.Keys)
            .Distinct()
            .ToDictionary(
                name => name,
                name => new List<Event>(parts.Sum(part => part.systems.GetValueOrDefault(name).Count))
            );
        var log = new FleetLog(parts.MaxBy(part => part.HasTimes)!.Fleet);
        Array.ForEach(parts, part => part.MoveInto(lists));
        foreach ((string system, List<Event> events) in lists)
        {
            log.AddRange(system, events);
        }

        Array.ForEach(parts, part => log.Sources.Add(part.Sources));
        Array.ForEach(parts, part => log.Signals.Add(part.Signals));
        return log;
    }

    public void Add(in FleetEvent e)
    {
        HasTimes |= !e.SaysNothing;
        if (e.Source is null)
        {
            Add(e.System, e.Event);
        }
        else if (e.IsSignal)
        {
            Signals.Add(e);
        }
        else
        {
            Sources.Add(e);
        }
    }

    private void Add(string system, Event e)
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

    private void MoveInto(Dictionary<string, List<Event>> lists)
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
