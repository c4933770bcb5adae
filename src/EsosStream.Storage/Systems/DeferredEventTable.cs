using EsosStream.Monitoring.Events;
using EsosStream.Storage.Fleets;

namespace EsosStream.Storage.Systems;

/// <summary>How long ago a fleet's first and last deferred events came.</summary>
public sealed record DeferredAges(string Fleet, TimeSpan Oldest, TimeSpan Newest);

/// <summary>
/// Late events and versions that are durable, but not yet in their systems' folds or in the events table.
/// </summary>
public static class DeferredEventTable
{
    /// <summary>Their systems' rows must be locked.</summary>
    /// <param name="isNew">Whether the events table lacks them.</param>
    public static void Add(Transaction transaction, StoredFleet fleet, List<SystemEvent> events, bool isNew)
    {
        if (events.Count == 0)
        {
            return;
        }

        transaction.Enqueue(
            $"""
            INSERT INTO deferred_events (system_id, {EventTable.Columns}, is_new, fleet_id, at)
            SELECT *, $9, $10, now() FROM {EventTable.Rows}
            {EventTable.TakeNewVersion}
            """,
            [.. EventTable.RowsOf(fleet, events), isNew, fleet.Id]
        );
    }

    public static Task<List<DeferredAges>> AgesAsync(Transaction transaction)
    {
        transaction.PreferIndexes();
        return transaction.QueryAsync(
            """
            SELECT name, now() - oldest, now() - newest
            FROM fleets f, LATERAL (SELECT min(at) oldest, max(at) newest FROM deferred_events WHERE fleet_id = f.id) d
            WHERE oldest IS NOT NULL
            """,
            [],
            row => new DeferredAges(row.GetString(0), row.GetFieldValue<TimeSpan>(1), row.GetFieldValue<TimeSpan>(2))
        );
    }

    public static Task<List<long>> SystemsAsync(Transaction transaction, string fleet) =>
        transaction.QueryAsync(
            "SELECT DISTINCT system_id FROM deferred_events WHERE fleet_id = (SELECT id FROM fleets WHERE name = $1)",
            [fleet],
            row => row.GetInt64(0)
        );

    /// <summary>Which of these systems have any.</summary>
    public static Task<List<long>> AmongAsync(Transaction transaction, long[] systemIds) =>
        transaction.QueryAsync(
            "SELECT id FROM unnest($1) k(id), LATERAL (SELECT FROM deferred_events WHERE system_id = k.id LIMIT 1) d",
            [systemIds],
            row => row.GetInt64(0)
        );

    /// <summary>Deletes one system's, and returns them.</summary>
    public static Task<List<(string System, Event Event)>> TakeAsync(
        Transaction transaction,
        StoredFleet fleet,
        long systemId
    ) =>
        transaction.QueryAsync(
            $"""
            DELETE FROM deferred_events WHERE system_id = $1
            RETURNING {EventTable.Columns}, (SELECT name FROM systems WHERE id = $1)
            """,
            [systemId],
            row => (row.GetString(EventTable.ColumnCount), EventCodec.Read(row, fleet.Components))
        );

    public static IEnumerable<(string System, Event Event)> All(Transaction transaction, StoredFleet fleet) =>
        transaction
            .Stream(
                $"""
                SELECT {EventTable.Columns}, (SELECT name FROM systems WHERE id = system_id) FROM deferred_events
                WHERE fleet_id = $1
                """,
                fleet.Id
            )
            .Select(row => (row.GetString(EventTable.ColumnCount), EventCodec.Read(row, fleet.Components)));

    /// <summary>By fleet id, how many of them are distinct from the events that the fleet's row counts.</summary>
    public static async Task<Dictionary<int, long>> CountNewAsync(Transaction transaction) =>
        (
            await transaction.QueryAsync(
                "SELECT fleet_id, count(*) FROM deferred_events WHERE is_new "
                    + $"AND NOT {EventCodec.IsWithdrawn} GROUP BY fleet_id",
                [],
                row => (row.GetInt32(0), row.GetInt64(1))
            )
        ).ToDictionary();
}
