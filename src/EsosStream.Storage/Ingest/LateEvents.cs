using System.Runtime.InteropServices;
using EsosStream.Monitoring;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Timelines;
using EsosStream.Storage.Fleets;
using EsosStream.Storage.Systems;

namespace EsosStream.Storage.Ingest;

/// <summary>Sorts the events that are not later than their system's last into repeats, retractions and new ones, and refolds what they change.</summary>
internal sealed class LateEvents(Transaction transaction, StoredFleet stored, Totals totals)
{
    private const int FirstPage = 32;
    private const int EventsPerRead = 250_000;

    private readonly Dictionary<SystemWrite, Refold> refolds = [];

    public List<SystemEvent> New { get; } = [];

    /// <summary>Stored events that are retracted now.</summary>
    public List<SystemEvent> Retracted { get; } = [];

    public bool Changed(SystemWrite system) => refolds.ContainsKey(system);

    public SystemFold FoldOf(SystemWrite system) => refolds.GetValueOrDefault(system)?.Result ?? system.Fold;

    public async Task FoldAsync(IEnumerable<(SystemWrite System, IEnumerable<Event> Events)> systems)
    {
        List<(SystemWrite System, SystemEvent Event)> all =
        [
            .. systems
                .OrderBy(s => s.System.Id)
                .SelectMany(s => s.Events.Select(e => (s.System, new SystemEvent(s.System.Id, e)))),
        ];
        if (all.Count == 0)
        {
            return;
        }

        bool?[] found = await EventTable.FindAsync(transaction, stored.Components, all.ConvertAll(e => e.Event));
        List<(SystemWrite System, Event Event)> changes = [];
        foreach (((SystemWrite system, SystemEvent e), bool? retracted) in all.Zip(found))
        {
            if (retracted is null || (retracted is false && e.Event.Retracted))
            {
                (retracted is null ? New : Retracted).Add(e);
                changes.Add((system, e.Event));
            }
        }

        foreach (
            IGrouping<SystemWrite, Event> system in changes.GroupBy(change => change.System, change => change.Event)
        )
        {
            refolds[system.Key] = new(stored.Fleet, system.Key.Name, system.Key.Fold, system.ToArray());
        }

        await RefoldAsync();
    }

    // Pages start small, since most refolds end early, and grow, so that a long one takes few reads.
    private async Task RefoldAsync()
    {
        List<KeyValuePair<SystemWrite, Refold>> open = [.. refolds];
        for (int size = FirstPage; open.Count > 0; size = Math.Min(size * 4, EventsPerRead))
        {
            foreach (KeyValuePair<SystemWrite, Refold>[] chunk in open.Chunk(EventsPerRead / size))
            {
                List<Event>[] pages = await EventTable.ReadFromAsync(
                    transaction,
                    stored.Components,
                    Array.ConvertAll(chunk, s => s.Key.Id),
                    Array.ConvertAll(chunk, s => s.Value.Next.Ticks),
                    size
                );
                foreach (((SystemWrite system, Refold refold), List<Event> page) in chunk.Zip(pages))
                {
                    if (page.Count == 0)
                    {
                        throw new FailureException(
                            $"Events of {stored.Fleet.Name}/{system.Name} have gone from the database. Run `esos verify --repair`."
                        );
                    }

                    refold.Feed(CollectionsMarshal.AsSpan(page), totals.Undone, totals.Done);
                }
            }

            open.RemoveAll(system => system.Value.Result is not null);
        }
    }
}
