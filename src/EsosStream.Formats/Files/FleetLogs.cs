using EsosStream.Formats.Records;
using EsosStream.Monitoring;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Timelines;

namespace EsosStream.Formats.Files;

/// <summary>Sorts events into a log per fleet, and looks for what is wrong only with the whole.</summary>
/// <param name="place">Where the event at hand was read.</param>
/// <param name="only">The one fleet to keep, or null for all.</param>
internal sealed class FleetLogs(Func<string> place, string? only)
{
    private readonly List<(FleetLog Log, string FirstPlace)> logs = [];
    private readonly double now = Ticks.From(DateTimeOffset.UtcNow.AddDays(1));
    private FleetLog? last;
    private string? future;

    public void Add(FleetEvent e)
    {
        if (!ReferenceEquals(last?.Fleet, e.Fleet))
        {
            if (only is not null && e.Fleet.Name != only)
            {
                return;
            }

            last = LogOf(e);
        }

        if (e.Event.Time > now && !e.Fleet.Elapsed)
        {
            future ??= $"{place()}: {Ticks.ToUtc(e.Event.Time):yyyy-MM-dd} is in the future. The analysis is as of the latest event, so if that is a slip, mend it or give --as-of.";
        }

        last!.Add(e.System, e.Event);
    }

    public IReadOnlyList<FleetLog> Finish(ReadReport report)
    {
        foreach (var both in logs.GroupBy(entry => entry.Log.Fleet.Name).Where(fleet => fleet.Count() > 1))
        {
            string[] places = [.. both.OrderBy(entry => entry.Log.Fleet.Elapsed).Select(entry => entry.FirstPlace)];
            throw new InputException($"{places[1]}: the time is a number below 1e9, so it is elapsed time, but that of {places[0]} is on the calendar. One fleet cannot have both.");
        }

        if (future is not null)
        {
            report.Note(future);
        }

        foreach ((FleetLog log, _) in logs)
        {
            Dictionary<string, string> spellings = new(StringComparer.OrdinalIgnoreCase);
            if (log.Systems.Keys.Union(log.Fleet.Systems).FirstOrDefault(name => !spellings.TryAdd(name.TrimStart('0'), name)) is { } twin)
            {
                report.Note($"{Names.Quote(spellings[twin.TrimStart('0')])} and {Names.Quote(twin)} count as two systems; if they are one, spell it one way.");
            }
        }

        return [.. logs.Select(entry => entry.Log)];
    }

    private FleetLog LogOf(FleetEvent e)
    {
        foreach ((FleetLog log, _) in logs)
        {
            if (ReferenceEquals(log.Fleet, e.Fleet))
            {
                return log;
            }
        }

        logs.Add((new(e.Fleet), place()));
        return logs[^1].Log;
    }
}
