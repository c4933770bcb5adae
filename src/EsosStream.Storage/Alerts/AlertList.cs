using EsosStream.Monitoring.Alerts;
using EsosStream.Storage.Schema;
using Microsoft.EntityFrameworkCore;

namespace EsosStream.Storage.Alerts;

public sealed record FiringCount(string Fleet, AlertName Name, Severity Severity, long Count);

/// <summary>Alerts as they were published, of one fleet or system if these are named.</summary>
public sealed record AlertList(string? Fleet = null, string? System = null)
{
    public static async Task<IReadOnlyList<FiringCount>> CountFiringAsync(Transaction snapshot)
    {
        EsosDb db = await snapshot.DbAsync();
        return await (
            from alert in db.Alerts
            join fleet in db.Fleets on alert.FleetId equals fleet.Id
            where alert.MessageId != null
            group alert by new
            {
                Fleet = fleet.Name,
                alert.Name,
                alert.Severity,
            } into alike
            select new FiringCount(alike.Key.Fleet, alike.Key.Name, alike.Key.Severity, alike.LongCount())
        ).ToListAsync(snapshot.Cancellation);
    }

    /// <summary>
    /// Deletes old messages, and those beyond the newest so many, unless they are firing or undelivered.
    /// </summary>
    public static void Trim(Transaction transaction, TimeSpan age, int most) =>
        transaction.Enqueue(
            """
            DELETE FROM messages WHERE id = ANY(ARRAY(
                SELECT id FROM messages m WHERE (at < now() - $1 OR id <= (SELECT max(id) FROM messages) - $2)
                    AND NOT EXISTS (SELECT FROM outbox WHERE message_id = m.id)
                    AND NOT EXISTS (SELECT FROM alerts WHERE message_id = m.id)
                LIMIT 200000
            ))
            """,
            age,
            most
        );

    /// <summary>Critical first, then newest first.</summary>
    /// <param name="after">
    /// The last alert of the page before, as twice its message's id, plus one if it is critical. Others firing or
    /// ending do not move it.
    /// </param>
    public async Task<Page<Alert>> FiringAsync(Transaction snapshot, long? after, int limit)
    {
        EsosDb db = await snapshot.DbAsync();
        (int[]? fleets, long[]? systems) = await ScopeAsync(db, snapshot.Cancellation);
        long before = after / 2 ?? long.MaxValue;
        Severity severity = after % 2 == 0 ? Severity.Warning : Severity.Critical;
        List<AlertRow> rows = await db
            .Alerts.Where(row => row.MessageId != null)
            .Where(row => fleets == null || fleets.Contains(row.FleetId))
            .Where(row => systems == null || systems.Contains(row.SystemId))
            .Where(row => row.Severity < severity || (row.Severity == severity && row.MessageId < before))
            .OrderByDescending(row => row.Severity)
            .ThenByDescending(row => row.MessageId)
            .Take(limit + 1)
            .ToListAsync(snapshot.Cancellation);
        long[] ids = [.. rows.Select(row => row.MessageId!.Value)];
        Dictionary<long, string> bodies = await db
            .Messages.Where(row => ids.Contains(row.Id))
            .ToDictionaryAsync(row => row.Id, row => row.Body, snapshot.Cancellation);
        return Page.Of(rows, limit, row => Alert.Parse(bodies[row.MessageId!.Value]), CursorOf);
    }

    /// <summary>Every change that is still kept, newest first.</summary>
    public async Task<Page<Alert>> HistoryAsync(Transaction snapshot, long? before, int limit)
    {
        EsosDb db = await snapshot.DbAsync();
        (int[]? fleets, long[]? systems) = await ScopeAsync(db, snapshot.Cancellation);
        List<MessageRow> rows = await db
            .Messages.Where(row => before == null || row.Id < before)
            .Where(row => fleets == null || fleets.Contains(row.FleetId))
            .Where(row => systems == null || systems.Contains(row.SystemId))
            .OrderByDescending(row => row.Id)
            .Take(limit + 1)
            .ToListAsync(snapshot.Cancellation);
        return Page.Of(rows, limit, row => Alert.Parse(row.Body), row => row.Id);
    }

    private static long CursorOf(AlertRow row) =>
        (2 * row.MessageId!.Value) + (row.Severity == Severity.Critical ? 1 : 0);

    /// <summary>The ids to keep to; null for any.</summary>
    private async Task<(int[]? Fleets, long[]? Systems)> ScopeAsync(EsosDb db, CancellationToken cancellation)
    {
        if (Fleet is null && System is null)
        {
            return (null, null);
        }

        int[] fleets = await db
            .Fleets.Where(row => Fleet == null || row.Name == Fleet)
            .Select(row => row.Id)
            .ToArrayAsync(cancellation);
        if (System is null)
        {
            return (fleets, null);
        }

        long[] systems = await db
            .Systems.Where(row => fleets.Contains(row.FleetId) && row.Name == System)
            .Select(row => row.Id)
            .ToArrayAsync(cancellation);
        return (fleets, systems);
    }
}
