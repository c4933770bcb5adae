using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Timelines;
using EsosStream.Storage.Fleets;
using Npgsql;

namespace EsosStream.Storage.Systems;

/// <summary>Walks a whole fleet by name, a page of systems at a time, holding the events of one system.</summary>
internal static class SystemScan
{
    private const int PageSize = 5000;

    public static IEnumerable<List<(string Name, StoredSystem Row)>> Pages(Transaction transaction, int fleetId)
    {
        for (string after = ""; ; )
        {
            List<(string Name, StoredSystem Row)> page = [];
            using (
                NpgsqlCommand command = transaction.Command(
                    "SELECT id, version, fold, name FROM systems WHERE fleet_id = $1 AND name > $2 ORDER BY name LIMIT $3",
                    fleetId,
                    after,
                    PageSize
                )
            )
            using (NpgsqlDataReader reader = command.ExecuteReader())
            {
                while (reader.Read())
                {
                    page.Add((reader.GetString(3), SystemTable.ReadRow(reader)));
                }
            }

            yield return page;
            if (page.Count < PageSize)
            {
                yield break;
            }

            after = page[^1].Name;
        }
    }

    /// <summary>The connection is busy until the enumeration ends.</summary>
    public static IEnumerable<(StoredSystem Row, SystemHistory History)> WithEvents(
        Transaction transaction,
        ComponentIds components,
        List<(string Name, StoredSystem Row)> page
    )
    {
        using NpgsqlCommand command = transaction.Command(
            $"""
            SELECT e.*, k.id FROM unnest($1) WITH ORDINALITY k(id, n),
            LATERAL (SELECT {EventTable.Columns} FROM events WHERE system_id = k.id OFFSET 0) e ORDER BY k.n
            """,
            page.Select(system => system.Row.Id).ToArray()
        );
        using NpgsqlDataReader reader = command.ExecuteReader();
        bool more = reader.Read();
        foreach ((string name, StoredSystem row) in page)
        {
            transaction.Cancellation.ThrowIfCancellationRequested();
            List<Event> events = [];
            for (; more && reader.GetInt64(5) == row.Id; more = reader.Read())
            {
                events.Add(EventTable.Read(reader, components));
            }

            EventSet.Normalise(events);
            yield return (row, new(name, events));
        }
    }

    public static IEnumerable<SystemHistory> Histories(Transaction transaction, int fleetId, ComponentIds components) =>
        Pages(transaction, fleetId)
            .SelectMany(page => WithEvents(transaction, components, page))
            .Select(system => system.History);
}
