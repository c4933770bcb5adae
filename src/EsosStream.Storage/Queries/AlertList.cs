using EsosStream.Monitoring.Alerts;
using EsosStream.Storage.Schema;
using Microsoft.EntityFrameworkCore;

namespace EsosStream.Storage.Queries;

/// <summary>Alerts, of one fleet or system if these are named.</summary>
public sealed record AlertList(string? Fleet, string? System)
{
    /// <summary>Critical first, then newest first.</summary>
    /// <param name="after">The last alert of the page before, as twice its message's id, plus one if it is critical. Others firing or ending do not move it.</param>
    public async Task<Page<Alert>> FiringAsync(
        Database database,
        long? after,
        int limit,
        CancellationToken cancellation
    )
    {
        await using Transaction snapshot = await database.SnapshotAsync(cancellation);
        (int[]? fleets, long[]? systems) = await ScopeAsync(snapshot);
        (long before, Severity severity) = (
            after / 2 ?? long.MaxValue,
            after % 2 == 0 ? Severity.Warning : Severity.Critical
        );
        var rows = await snapshot
            .Db.Alerts.Where(row =>
                row.MessageId != null
                && (fleets == null || fleets.Contains(row.FleetId))
                && (systems == null || systems.Contains(row.SystemId))
            )
            .Where(row => row.Severity < severity || (row.Severity == severity && row.MessageId < before))
            .OrderByDescending(row => row.Severity)
            .ThenByDescending(row => row.MessageId)
            .Take(limit + 1)
            .Select(row => new { Id = row.MessageId!.Value, row.Severity })
            .ToListAsync(cancellation);
        long[] ids = [.. rows.Select(row => row.Id)];
        Dictionary<long, string> bodies = await snapshot
            .Db.Messages.Where(row => ids.Contains(row.Id))
            .ToDictionaryAsync(row => row.Id, row => row.Body, cancellation);
        return Page.Of(
            rows,
            limit,
            row => Alert.Parse(bodies[row.Id]),
            row => (2 * row.Id) + (row.Severity == Severity.Critical ? 1 : 0)
        );
    }

    /// <summary>Every change that is still kept, newest first.</summary>
    public async Task<Page<Alert>> HistoryAsync(
        Database database,
        long? before,
        int limit,
        CancellationToken cancellation
    )
    {
        await using Transaction snapshot = await database.SnapshotAsync(cancellation);
        (int[]? fleets, long[]? systems) = await ScopeAsync(snapshot);
        List<MessageRow> rows = await snapshot
            .Db.Messages.Where(row =>
                (before == null || row.Id < before)
                && (fleets == null || fleets.Contains(row.FleetId))
                && (systems == null || systems.Contains(row.SystemId))
            )
            .OrderByDescending(row => row.Id)
            .Take(limit + 1)
            .ToListAsync(cancellation);
        return Page.Of(rows, limit, row => Alert.Parse(row.Body), row => row.Id);
    }

    private async Task<(int[]? Fleets, long[]? Systems)> ScopeAsync(Transaction snapshot)
    {
        if (Fleet is null && System is null)
        {
            return (null, null);
        }

        int[] fleets = await snapshot
            .Db.Fleets.Where(row => Fleet == null || row.Name == Fleet)
            .Select(row => row.Id)
            .ToArrayAsync(snapshot.Cancellation);
        return (
            fleets,
            System is null
                ? null
                : await snapshot
                    .Db.Systems.Where(row => fleets.Contains(row.FleetId) && row.Name == System)
                    .Select(row => row.Id)
                    .ToArrayAsync(snapshot.Cancellation)
        );
    }
}
