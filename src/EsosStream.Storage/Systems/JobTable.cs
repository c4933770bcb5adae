using EsosStream.Monitoring.Decisions;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;
using EsosStream.Storage.Fleets;
using EsosStream.Storage.Sources;

namespace EsosStream.Storage.Systems;

/// <summary>Jobs have no table of their own. They are read from the planned events, the history and the records.</summary>
public static class JobTable
{
    /// <summary>The jobs that are under way or have not begun.</summary>
    /// <param name="systems">Null for all.</param>
    /// <param name="id">A booked job that is wanted too, in whichever system it is, and even if it is done.</param>
    /// <param name="wanted">A job that is to be: any with its start is wanted too, even if it is done.</param>
    public static async Task<JobBook> ReadAsync(
        Transaction transaction,
        StoredFleet fleet,
        string[]? systems,
        string? id = null,
        BookedJob? wanted = null
    )
    {
        List<(string System, Event Event)> also = wanted is null ? [] : [(wanted.System, wanted.Job.Start)];
        if (id is not null)
        {
            also.AddRange(
                (await RecordTable.FindAsync(transaction, fleet, [id])).Values.SelectMany(record => record.Events)
            );
        }

        List<(string System, Job Job, Instant At)> jobs = await OpenAsync(
            transaction,
            fleet,
            systems?.Union(also.Select(one => one.System)).ToArray()
        );
        HashSet<(string, Event)> listed = [.. jobs.Select(one => (one.System, one.Job.Start.Identity()))];
        foreach (
            (string system, Event start) in also.Where(one =>
                !one.Event.IsStatedEnd && listed.Add((one.System, one.Event.Identity()))
            )
        )
        {
            if (await VersionsAsync(transaction, fleet, system, [start]) is [{ Until: not null } stored])
            {
                List<Event> events = await VersionsAsync(transaction, fleet, system, [stored, stored.OwnEnd()]);
                jobs.AddRange(Job.Among(events).Select(job => (system, job with { State = JobState.Done }, job.From)));
            }
        }

        string[] names = await RecordsGivingAsync(transaction, fleet, jobs);
        var book = new JobBook(fleet.Fleet, jobs, await RecordTable.FindAsync(transaction, fleet, names));
        book.Avoid(await RecordTable.FindAsync(transaction, fleet, [.. book.WorkedOutIds]));
        return book;
    }

    /// <summary>The jobs that have not begun, for each of these systems that has planned events.</summary>
    public static async Task<Dictionary<string, Job[]>> PlannedAsync(
        Transaction transaction,
        StoredFleet fleet,
        string[] systems
    ) =>
        (await PlannedEventTable.ReadAsync(transaction, fleet, systems))
            .GroupBy(plan => plan.System, plan => plan.Event)
            .ToDictionary(system => system.Key, Job.Among);

    /// <summary>The names of the fleets in which a record of this name says anything.</summary>
    public static Task<List<string>> FleetsWithRecordAsync(Transaction transaction, string name) =>
        transaction.QueryAsync(
            "SELECT name FROM fleets f WHERE EXISTS (SELECT FROM claims WHERE fleet_id = f.id AND record = $1 OFFSET 0)",
            [name],
            row => row.GetString(0)
        );

    /// <summary>The version that stands of each of these events of a system that is stored, planned or not.</summary>
    public static async Task<List<Event>> VersionsAsync(
        Transaction transaction,
        StoredFleet fleet,
        string system,
        IEnumerable<Event> events
    )
    {
        HashSet<Event> wanted = [.. events.Select(e => e.Identity())];
        List<Event> found =
        [
            .. (await PlannedEventTable.ReadAsync(transaction, fleet, [system]))
                .Select(plan => plan.Event)
                .Where(e => wanted.Contains(e.Identity())),
        ];
        if (await SystemTable.FindAsync(transaction, fleet.Id, [system]) is [{ } row])
        {
            EventRecord[] past = await EventTable.FindAsync(
                transaction,
                fleet,
                [.. wanted.Select(e => new SystemEvent(row.Id, e))]
            );
            found.AddRange(past.Select(one => one.Known).OfType<Event>());
        }

        EventSet.Normalise(found);
        return found;
    }

    /// <summary>For each system, in order: its removals and stops that last at least until its time, and its last stop.</summary>
    public static async Task<List<Event>[]> StartsAsync(
        Transaction transaction,
        StoredFleet fleet,
        (long SystemId, Instant Until)[] systems
    )
    {
        List<Event>[] starts = Array.ConvertAll(systems, _ => new List<Event>());
        await transaction.ForEachAsync(
            $"""
            SELECT e.*, k.n FROM unnest($1, $2) WITH ORDINALITY k(id, least, n), LATERAL (
                SELECT {EventTable.Columns} FROM events
                WHERE system_id = k.id AND type IN ($3, $4) AND NOT retracted AND until >= k.least
                UNION (
                    SELECT {EventTable.Columns} FROM events WHERE system_id = k.id AND type = $4 AND NOT retracted
                    ORDER BY time DESC LIMIT 1
                )
            ) e ORDER BY e.time
            """,
            [
                Array.ConvertAll(systems, system => system.SystemId),
                Array.ConvertAll(systems, system => system.Until.ToUtc()),
                (short)EventType.Removed,
                (short)EventType.Stopped,
            ],
            row => starts[row.GetInt64(EventTable.ColumnCount) - 1].Add(EventCodec.Read(row, fleet.Components))
        );
        return starts;
    }

    private static async Task<List<(string System, Job Job, Instant At)>> OpenAsync(
        Transaction transaction,
        StoredFleet fleet,
        string[]? systems
    )
    {
        ILookup<string, Event> planned = (await PlannedEventTable.ReadAsync(transaction, fleet, systems)).ToLookup(
            plan => plan.System,
            plan => plan.Event
        );
        systems ??=
        [
            .. (
                await transaction.QueryAsync(
                    $"SELECT name FROM systems WHERE fleet_id = $1 AND {FoldCodec.HasKnownEnds}",
                    [fleet.Id],
                    row => row.GetString(0)
                )
            ).Union(planned.Select(system => system.Key)),
        ];
        SystemNow[] all =
        [
            .. systems.Zip(await SystemTable.FindAsync(transaction, fleet.Id, systems), (name, row) =>
                new SystemNow(
                    row?.Id ?? 0,
                    name,
                    row?.Unpack(fleet.Fleet.DesignsOf(name)).State ?? SystemState.Initial(fleet.Fleet, name)
                )
            ),
        ];
        SystemNow[] busy = Array.FindAll(all, one => one.State.Bounded.Length > 0 || one.State.Phase == Phase.Stopped);
        List<Event>[] starts = await StartsAsync(
            transaction,
            fleet,
            Array.ConvertAll(busy, one => (one.Id, EarliestEnd(one.State)))
        );
        Dictionary<string, List<Event>> past = busy.Select(one => one.Name).Zip(starts).ToDictionary();
        return
        [
            .. from one in all
            from job in Job.Open(one.State, past.GetValueOrDefault(one.Name, []), planned[one.Name])
            select (one.Name, job, one.State.At),
        ];
    }

    private static Instant EarliestEnd(SystemState state) =>
        state.Bounded.Select(open => open.Until).Append(state.StoppedUntil ?? state.At).Append(state.At).Min();

    private static async Task<string[]> RecordsGivingAsync(
        Transaction transaction,
        StoredFleet fleet,
        List<(string System, Job Job, Instant At)> jobs
    ) =>
        [
            .. await transaction.QueryAsync(
                """
                SELECT DISTINCT c.record FROM unnest($2, $3, $4, $5, $6) k(system, time, type, component, age)
                JOIN claims c USING (system, time, type, component, age) WHERE c.fleet_id = $1
                """,
                [
                    fleet.Id,
                    jobs.Select(one => one.System).ToArray(),
                    .. EventTable.IdentitiesOf(fleet, jobs.Select(one => one.Job.Start)),
                ],
                row => row.GetString(0)
            ),
        ];
}
