using EsosStream.Monitoring;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Time;
using EsosStream.Storage;
using EsosStream.Storage.Alerts;
using EsosStream.Storage.Fleets;
using EsosStream.Storage.Systems;

namespace EsosStream.Engine.Ingest;

/// <summary>Replaces one version of an event and its stated end, in one step.</summary>
public sealed class Corrections(Ingestor ingestor, TimeProvider clock)
{
    /// <param name="version">As <see cref="EventVersion"/> names it.</param>
    /// <param name="wanted">An event and its stated end, if it has one; empty to retract.</param>
    /// <param name="sign">Words the action, given the events that are retracted and those that are new.</param>
    /// <exception cref="OvertakenException">That version no longer stands.</exception>
    public Task ReplaceAsync(
        Fleet fleet,
        string system,
        string version,
        Event[] wanted,
        Func<FleetEvent[], UserAction> sign,
        CancellationToken cancellation
    )
    {
        Instant time = EventVersion.TimeOf(version)
            ?? throw new InputException(
                "The address must end with the 'version' of an event in the system's timeline."
            );
        return ingestor.AmendAsync(fleet, DecideAsync, cancellation);

        FleetEvent[] Addressed(IEnumerable<Event> events) => [.. events.Select(e => new FleetEvent(fleet, system, e))];

        async Task<(IEnumerable<FleetEvent>, UserAction)> DecideAsync(Transaction transaction, StoredFleet stored)
        {
            long id = (await SystemTable.FindAsync(transaction, stored.Id, [system]))[0]?.Id ?? 0;
            List<Event> instant = (await EventTable.ReadFromAsync(transaction, stored, [(id, time)], count: 1))[0];
            if (
                instant.FindAll(e => !e.Retracted && !e.IsStatedEnd && EventVersion.Of(fleet, e) == version)
                is not [var old]
            )
            {
                throw new OvertakenException("event");
            }

            // Stops that end together share that event.
            List<Event> others = old is { Type: EventType.Stopped, Until: { } until }
                ? (await JobTable.StartsAsync(transaction, stored, [(id, until)]))[0]
                : [];
            Event[] health =
            [
                .. wanted,
                .. others.Where(e => e.Type == old.Type && e.Until == old.Until && e != old).Select(e => e.OwnEnd()),
            ];
            List<Event> known = await JobTable.VersionsAsync(
                transaction,
                stored,
                system,
                wanted.Append(old).SelectMany(WithEnd)
            );
            if (
                wanted is [var start, ..]
                && start.Identity() != old.Identity()
                && known.Exists(e => !e.Retracted && e.Identity() == start.Identity())
            )
            {
                throw new InputException(
                    "Nothing was changed, since that event is recorded already. Correct that one, and retract this."
                );
            }

            Instant now = Instant.From(clock.GetUtcNow());
            IEnumerable<Event> versions = known
                .Concat(wanted)
                .DistinctBy(e => e.Identity())
                .Select(e => EventVersion.Outrank(e, health, now));
            IEnumerable<Event> gone = known
                .Where(e => !e.Retracted && WithEnd(old).Any(part => part.Identity() == e.Identity()))
                .Select(e => e with { Retracted = true });
            return (Addressed(versions), sign(Addressed(gone.Concat(wanted))));
        }
    }

    private static Event[] WithEnd(Event e) => e.Until is null || e.IsStatedEnd ? [e] : [e, e.OwnEnd()];
}
