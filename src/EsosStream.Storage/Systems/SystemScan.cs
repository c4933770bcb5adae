using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Timelines;
using EsosStream.Storage.Fleets;
using Npgsql;

namespace EsosStream.Storage.Systems;

/// <summary>Walks a whole fleet on the caller's thread, holding the events of one system at a time.</summary>
public static class SystemScan
{
    private const int PageSize = 5000;

    /// <summary>In no set order. The connection is busy until the enumeration ends.</summary>
    public static IEnumerable<SystemNow> States(Transaction transaction, StoredFleet fleet) =>
        transaction
            .Stream("SELECT id, name, fold FROM systems WHERE fleet_id = $1", fleet.Id)
            .Select(row => SystemNow.Read(row, fleet.Fleet));

    /// <summary>Of the systems that have events.</summary>
    public static Task<List<string>> NamesAsync(Transaction transaction, int fleetId) =>
        transaction.QueryAsync(
            "SELECT name FROM systems s WHERE fleet_id = $1 AND EXISTS (SELECT FROM events WHERE system_id = s.id)",
            [fleetId],
            row => row.GetString(0)
        );

    /// <summary>By name. The connection is free between pages.</summary>
    public static IEnumerable<List<(string Name, StoredSystem Row)>> Pages(Transaction transaction, int fleetId)
    {
        List<(string Name, StoredSystem Row)> page = PageAfter(transaction, fleetId, "");
        yield return page;
        while (page.Count == PageSize)
        {
            page = PageAfter(transaction, fleetId, page[^1].Name);
            yield return page;
        }
    }

    /// <summary>The connection is busy until the enumeration ends.</summary>
    public static IEnumerable<(StoredSystem Row, SystemHistory History)> WithEvents(
        Transaction transaction,
        StoredFleet fleet,
        List<(string Name, StoredSystem Row)> page
    )
    {
        using IEnumerator<NpgsqlDataReader> rows = transaction
            .Stream(
                $"""
                SELECT e.*, k.id FROM unnest($1) WITH ORDINALITY k(id, n),
                LATERAL (SELECT {EventTable.Columns} FROM events WHERE system_id = k.id OFFSET 0) e ORDER BY k.n
                """,
                page.Select(system => system.Row.Id).ToArray()
            )
            .GetEnumerator();
        bool more = rows.MoveNext();
        foreach ((string name, StoredSystem row) in page)
        {
            transaction.Cancellation.ThrowIfCancellationRequested();
            List<Event> events = [];
            while (more && rows.Current.GetInt64(EventTable.ColumnCount) == row.Id)
            {
                events.Add(EventCodec.Read(rows.Current, fleet.Components));
                more = rows.MoveNext();
            }

            EventSet.Normalise(events);
            yield return (row, new(name, events));
        }
    }

    public static IEnumerable<SystemHistory> Histories(Transaction transaction, StoredFleet fleet) =>
        Pages(transaction, fleet.Id)
            .SelectMany(page => WithEvents(transaction, fleet, page))
            .Select(system => system.History);

    /// <summary>The next systems by name.</summary>
    public static List<(string Name, StoredSystem Row)> PageAfter(
        Transaction transaction,
        int fleetId,
        string name,
        int size = PageSize
    ) =>
        [
            .. transaction
                .Stream(
                    """
                    SELECT id, version, fold, name FROM systems WHERE fleet_id = $1 AND name > $2 ORDER BY name LIMIT $3
                    """,
                    fleetId,
                    name,
                    size
                )
                .Select(row => (row.GetString(3), SystemTable.ReadRow(row))),
        ];
}
