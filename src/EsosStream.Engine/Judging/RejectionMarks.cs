using System.Diagnostics;
using EsosStream.Engine.Fleets;
using EsosStream.Engine.Health;
using EsosStream.Monitoring.Alerts;
using EsosStream.Monitoring.Fleets;
using EsosStream.Storage;
using EsosStream.Storage.Alerts;
using EsosStream.Storage.Feeds;

namespace EsosStream.Engine.Judging;

/// <summary>Makes a system's alerts say so while a rejected record marks it.</summary>
internal sealed class RejectionMarks(FleetStore store, TimeProvider clock)
{
    private const int SystemsAtOnce = 200;

    /// <summary>In a flood of rejections, looking takes no more than a share of the time.</summary>
    private const int RestPerWork = 20;

    private readonly WorkCost cost = new();
    private DateTimeOffset restsUntil;

    /// <summary>For new messages. The transaction holds the fleet's alert lock.</summary>
    public static async Task<List<AlertWrite>> AddToAsync(Transaction transaction, List<AlertWrite> writes)
    {
        long[] systems = [.. writes.Where(write => write.Change.Message is not null).Select(write => write.SystemId)];
        HashSet<long> marked = systems is []
            ? []
            : [.. await RejectedSubjectTable.MarkedAmongAsync(transaction, systems)];
        return writes.ConvertAll(write =>
            marked.Contains(write.SystemId)
                ? write with
                {
                    Change = write.Change with { Message = write.Change.Message?.WithMark(true) },
                }
                : write
        );
    }

    public async Task<bool> IsDueAsync(Transaction snapshot) =>
        clock.GetUtcNow() >= restsUntil && await RejectedSubjectTable.AnyAsync(snapshot);

    /// <summary>Announces again the alerts that were firing when a mark came or went.</summary>
    public async Task<TimeSpan> StepAsync(CancellationToken stop)
    {
        long start = Stopwatch.GetTimestamp();
        List<MarkChange> changes;
        await using (Transaction transaction = await store.Database.WriteAsync(stop))
        {
            changes = await RejectedSubjectTable.FindChangesAsync(transaction, SystemsAtOnce);
            await transaction.CommitAsync();
        }

        TimeSpan work = cost.Add(Stopwatch.GetElapsedTime(start));
        ILookup<string, MarkChange> byFleet = changes.ToLookup(change => change.Fleet);
        foreach (Fleet fleet in store.Fleets.Where(fleet => byFleet.Contains(fleet.Name)))
        {
            await AnnounceAsync(fleet, byFleet[fleet.Name], stop);
        }

        restsUntil = clock.GetUtcNow() + (RestPerWork * work);
        return changes.Count == SystemsAtOnce ? work : Routine.UntilWoken;
    }

    private async Task AnnounceAsync(Fleet fleet, IEnumerable<MarkChange> changes, CancellationToken stop)
    {
        await using Transaction transaction = await store.Database.WriteAsync(stop);
        transaction.Lock(LockKind.Alerts, fleet.Name);
        int fleetId = (await store.ReadAsync(transaction, fleet)).Id;
        DateTime now = clock.GetUtcNow().UtcDateTime;
        List<AlertWrite> writes = [];
        foreach (MarkChange change in changes)
        {
            RejectedSubjectTable.Apply(transaction, change);
            writes.AddRange(
                from firing in await AlertTable.FindFiringAsync(transaction, fleetId, change.System)
                where change.IsMarked != firing.Message.Rejected is not null
                select new AlertWrite(
                    firing.SystemId,
                    AlertChange.Marked(firing.State, firing.Message, change.IsMarked, now)
                )
            );
        }

        AlertTable.Write(transaction, fleetId, writes);
        await transaction.CommitAsync();
    }
}
