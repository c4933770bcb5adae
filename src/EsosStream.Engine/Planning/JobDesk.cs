using EsosStream.Engine.Fleets;
using EsosStream.Engine.Ingest;
using EsosStream.Monitoring;
using EsosStream.Monitoring.Decisions;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Time;
using EsosStream.Storage;
using EsosStream.Storage.Alerts;
using EsosStream.Storage.Fleets;
using EsosStream.Storage.Systems;

namespace EsosStream.Engine.Planning;

/// <summary>Finds, books, changes and cancels jobs. Each change is one ingest transaction.</summary>
public sealed class JobDesk(FleetStore store, Ingestor ingestor, TimeProvider clock)
{
    /// <summary>Null if there is none. One that is done is found only if it was booked or changed here.</summary>
    public async Task<BookedJob?> FindAsync(string id, CancellationToken cancellation)
    {
        if (!BookedJob.IsId(id))
        {
            return null;
        }

        List<string> homes = await store.Database.ReadAsync(
            snapshot => JobTable.FleetsWithRecordAsync(snapshot, id),
            cancellation
        );
        foreach (Fleet fleet in store.Fleets.Where(fleet => homes.Count == 0 || homes.Contains(fleet.Name)))
        {
            await ingestor.FoldDeferredAsync(fleet, cancellation);
            await using Transaction snapshot = await store.Database.SnapshotAsync(cancellation);
            StoredFleet stored = await store.ReadAsync(snapshot, fleet);
            JobBook book = await JobTable.ReadAsync(snapshot, stored, systems: homes.Count == 0 ? null : [], id);
            if (book.Jobs.FirstOrDefault(job => job.Id == id) is { } found)
            {
                return found;
            }
        }

        return null;
    }

    /// <summary>Books a job, changes one, or cancels one, and returns it as it then is.</summary>
    /// <param name="seen">The job as it was found; null to book one.</param>
    /// <param name="wanted">Null to cancel it.</param>
    /// <param name="accepts">Whether the job may be changed while it has some ETag.</param>
    /// <param name="sign">Words the action, given the events that are retracted and those that are new.</param>
    /// <exception cref="OvertakenException">Someone else came first.</exception>
    public async Task<BookedJob?> ChangeAsync(
        BookedJob? seen,
        BookedJob? wanted,
        Func<string, bool> accepts,
        Func<FleetEvent[], UserAction> sign,
        CancellationToken cancellation
    )
    {
        BookedJob? result = null;
        await ingestor.AmendAsync((seen ?? wanted)!.Fleet, DecideAsync, cancellation);
        return result;

        async Task<(IEnumerable<FleetEvent>, UserAction)> DecideAsync(Transaction transaction, StoredFleet stored)
        {
            JobBook book = await JobTable.ReadAsync(
                transaction,
                stored,
                seen is null ? [] : [seen.System],
                seen?.Id,
                wanted
            );
            BookedJob? before = book.Jobs.FirstOrDefault(job => job.Id == seen?.Id);
            if (seen is not null && (before is null || !accepts(before.ETag)))
            {
                throw new OvertakenException("job");
            }

            BookedJob? after = wanted is null ? null : wanted with { Record = before?.Record };
            List<(string, Event)> known = [];
            foreach (IGrouping<string, Event> system in book.TouchedBy(before, after))
            {
                List<Event> versions = await JobTable.VersionsAsync(transaction, stored, system.Key, system);
                known.AddRange(versions.Select(e => (system.Key, e)));
            }

            (List<FleetEvent> events, result) = book.Change(before, after, known, Instant.From(clock.GetUtcNow()));
            return (events, sign([.. Told(before, retracted: true), .. Told(after, retracted: false)]));
        }
    }

    private static IEnumerable<FleetEvent> Told(BookedJob? job, bool retracted) =>
        job?.Job.Events.Select(e => new FleetEvent(job.Fleet, job.System, e with { Retracted = retracted })) ?? [];
}
