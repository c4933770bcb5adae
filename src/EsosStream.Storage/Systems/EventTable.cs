using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Time;
using EsosStream.Storage.Fleets;

namespace EsosStream.Storage.Systems;

public readonly record struct SystemEvent(long SystemId, Event Event);

/// <summary>What the database has of one event.</summary>
/// <param name="Known">Null if it has nothing.</param>
/// <param name="Deferred">Whether that comes from the deferred events.</param>
public readonly record struct EventRecord(Event? Known, bool Deferred);

/// <summary>Reads and writes many events a statement.</summary>
public static class EventTable
{
    /// <summary>What <see cref="EventCodec.Read"/> expects first in a row.</summary>
    internal const string Columns = "time, type, component, age, retracted, revision, until";

    internal const int ColumnCount = 7;

    /// <summary>Takes the values of <see cref="RowsOf"/>.</summary>
    internal const string Rows = $"unnest($1, $2, $3, $4, $5, $6, $7, $8) k(system_id, {Columns})";

    internal const string TakeNewVersion = """
        ON CONFLICT (system_id, time, type, component, age)
        DO UPDATE SET (retracted, revision, until) = (excluded.retracted, excluded.revision, excluded.until)
        """;

    /// <summary><c>COPY</c> is faster for each row, and takes three more round trips.</summary>
    private const int WorthCopying = 500;

    private const string Keys =
        "unnest($1, $2, $3, $4, $5) WITH ORDINALITY k(system_id, time, type, component, age, n)";
    private const string SameKey =
        "(e.system_id, e.time, e.type, e.component, e.age) = (k.system_id, k.time, k.type, k.component, k.age)";

    private static readonly DateTime BeforeAll = new(0, DateTimeKind.Utc);

    /// <summary>A record for each of these events, whether they are retracted or not.</summary>
    public static async Task<EventRecord[]> FindAsync(
        Transaction transaction,
        StoredFleet fleet,
        List<SystemEvent> events
    )
    {
        var records = new EventRecord[events.Count];
        await transaction.ForEachAsync(
            $"""
            SELECT e.*, k.n FROM {Keys}, LATERAL (
                SELECT {Columns}, true deferred FROM deferred_events e WHERE {SameKey}
                UNION ALL SELECT {Columns}, false FROM events e WHERE {SameKey}
                LIMIT 1
            ) e
            """,
            KeysOf(fleet, events),
            row =>
                records[row.GetInt64(ColumnCount + 1) - 1] = new(
                    EventCodec.Read(row, fleet.Components),
                    row.GetBoolean(ColumnCount)
                )
        );
        return records;
    }

    /// <summary>Replaces stored events by other versions of them.</summary>
    public static void Revise(Transaction transaction, StoredFleet fleet, List<SystemEvent> events)
    {
        if (events.Count > 0)
        {
            transaction.Enqueue(
                $"""
                UPDATE events e SET (retracted, revision, until) = (k.retracted, k.revision, k.until)
                FROM {Rows} WHERE {SameKey}
                """,
                RowsOf(fleet, events)
            );
        }
    }

    /// <summary>The events must be new, and their systems' rows locked.</summary>
    public static async Task InsertAsync(
        Transaction transaction,
        StoredFleet fleet,
        IEnumerable<SystemEvent> events,
        int count
    )
    {
        if (count >= WorthCopying)
        {
            await CopyAsync(transaction, fleet, events);
        }
        else if (count > 0)
        {
            transaction.Enqueue(
                $"INSERT INTO events (system_id, {Columns}) SELECT * FROM {Rows}",
                RowsOf(fleet, [.. events])
            );
        }
    }

    /// <summary>For each system, at least this many events if it has them: whole instants, normalised.</summary>
    /// <param name="starts">Each system, and the time to read from; null is from its first event.</param>
    public static async Task<List<Event>[]> ReadFromAsync(
        Transaction transaction,
        StoredFleet fleet,
        (long SystemId, Instant? From)[] starts,
        int count
    )
    {
        List<Event>[] pages = Array.ConvertAll(starts, _ => new List<Event>());
        await transaction.ForEachAsync(
            $"""
            SELECT e.*, k.n FROM unnest($1, $2) WITH ORDINALITY k(id, start, n), LATERAL (
                SELECT {Columns} FROM events WHERE system_id = k.id AND time >= k.start
                ORDER BY time FETCH FIRST ($3) ROWS WITH TIES
            ) e
            """,
            [
                Array.ConvertAll(starts, start => start.SystemId),
                Array.ConvertAll(starts, start => start.From?.ToUtc() ?? BeforeAll),
                count,
            ],
            row => pages[row.GetInt64(ColumnCount) - 1].Add(EventCodec.Read(row, fleet.Components))
        );
        Array.ForEach(pages, EventSet.Normalise);
        return pages;
    }

    /// <summary>Makes all of one system's events another's, deferred ones too. Both must then be folded anew.</summary>
    public static void Move(Transaction transaction, long fromSystem, long toSystem) =>
        transaction.Enqueue(
            $"""
            WITH folded AS (DELETE FROM events WHERE system_id = $1 RETURNING {Columns}),
                 deferred AS (DELETE FROM deferred_events WHERE system_id IN ($1, $2) RETURNING {Columns}),
                 versions AS (
                    SELECT *, rank() OVER (PARTITION BY time, type, component, age ORDER BY coalesce(revision, 0) DESC,
                           {EventCodec.IsWithdrawn})
                    FROM (TABLE folded UNION ALL TABLE deferred
                          UNION ALL SELECT {Columns} FROM events WHERE system_id = $2) moved
                 )
            INSERT INTO events (system_id, {Columns})
            SELECT $2, time, type, component, age, bool_or(retracted), max(revision), max(until) FROM versions
            WHERE rank = 1 GROUP BY time, type, component, age
            {TakeNewVersion}
            """,
            fromSystem,
            toSystem
        );

    public static Task<bool> AnyNamesComponentAsync(Transaction transaction, int fleetId, int componentId) =>
        AnyAsync(transaction, "e.component = $2", fleetId, (short)componentId);

    public static Task<bool> AnyGivesAgeAsync(Transaction transaction, int fleetId) =>
        AnyAsync(transaction, "e.age > 0", fleetId);

    /// <summary>The values of $1 to $8.</summary>
    internal static object[] RowsOf(StoredFleet fleet, List<SystemEvent> events) =>
        [events.Select(e => e.SystemId).ToArray(), .. ValuesOf(fleet, events.Select(e => e.Event))];

    /// <summary>An array for each of <see cref="Columns"/>.</summary>
    internal static object[] ValuesOf(StoredFleet fleet, IEnumerable<Event> events) =>
        [
            .. IdentitiesOf(fleet, events),
            events.Select(e => e.Retracted).ToArray(),
            events.Select(EventCodec.RevisionOf).ToArray(),
            events.Select(e => e.Until?.ToUtc()).ToArray(),
        ];

    /// <summary>An array each of time, type, component and age.</summary>
    internal static object[] IdentitiesOf(StoredFleet fleet, IEnumerable<Event> events) =>
        [
            events.Select(e => e.Time.ToUtc()).ToArray(),
            events.Select(e => (short)e.Type).ToArray(),
            events.Select(e => fleet.Components.IdOf(e.Subject)).ToArray(),
            events.Select(EventCodec.AgeOf).ToArray(),
        ];

    /// <summary>The values of $1 to $5.</summary>
    private static object[] KeysOf(StoredFleet fleet, List<SystemEvent> events) =>
        [events.Select(e => e.SystemId).ToArray(), .. IdentitiesOf(fleet, events.Select(e => e.Event))];

    private static async Task CopyAsync(Transaction transaction, StoredFleet fleet, IEnumerable<SystemEvent> events)
    {
        ComponentIds components = fleet.Components;
        using var rows = new CopyRows("events", $"system_id, {Columns}");
        foreach ((long systemId, Event e) in events)
        {
            rows.StartRow();
            rows.Add(systemId);
            rows.Add(e.Time);
            rows.Add((short)e.Type);
            rows.Add(components.IdOf(e.Subject));
            rows.Add(EventCodec.AgeOf(e));
            rows.Add(e.Retracted);
            rows.Add(EventCodec.RevisionOf(e));
            rows.Add(e.Until);
        }

        await transaction.CopyAsync(rows);
    }

    private static Task<bool> AnyAsync(Transaction transaction, string condition, params object[] values) =>
        transaction.ScalarAsync<bool>(
            $"""
            SELECT EXISTS (SELECT FROM systems s JOIN events e ON e.system_id = s.id
            WHERE s.fleet_id = $1 AND {condition})
                OR EXISTS (SELECT FROM deferred_events e WHERE e.fleet_id = $1 AND {condition})
                OR EXISTS (SELECT FROM planned_events e WHERE e.fleet_id = $1 AND {condition})
            """,
            values
        );
}
