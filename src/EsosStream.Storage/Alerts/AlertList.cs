using EsosStream.Monitoring.Alerts;
using EsosStream.Monitoring.Sites;
using EsosStream.Storage.Schema;
using EsosStream.Storage.Systems;
using Microsoft.EntityFrameworkCore;

namespace EsosStream.Storage.Alerts;

public sealed record FiringCount(string Fleet, AlertName Name, Severity Severity, long Count);

/// <summary>Part of a list of alerts.</summary>
/// <param name="Items">The alerts in this part.</param>
/// <param name="Next">The cursor of the next part; null at the end.</param>
/// <param name="Total">How many firing alerts the whole list has; null for the history.</param>
/// <param name="Unhandled">How many of those nobody has acknowledged or shelved.</param>
public sealed record AlertPage(IReadOnlyList<Alert> Items, string? Next, int? Total = null, int? Unhandled = null);

/// <summary>Alerts as they were published, of one fleet or system if these are named.</summary>
public sealed record AlertList(string? Fleet = null, string? System = null)
{
    /// <summary>With <see cref="Handled"/> and <see cref="Search"/>, it narrows the firing alerts.</summary>
    public Severity? OfSeverity { get; init; }

    /// <summary>Only its own alerts and those of its members.</summary>
    public Site? Site { get; init; }

    public bool? Handled { get; init; }

    /// <summary>Part of the name of an alert's system or fleet.</summary>
    public string Search { get; init; } = "";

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
    public Task<AlertPage> FiringAsync(Transaction snapshot, long? after, int limit) =>
        ReadFiringAsync(
            snapshot,
            "WHERE (severity, message_id) < (1 + $9 % 2, $9 / 2) ORDER BY severity DESC, message_id DESC",
            after ?? long.MaxValue,
            limit,
            last => (2 * last.MessageId) + (last.Alert.Severity == Severity.Critical ? 1 : 0)
        );

    /// <summary>
    /// Those that nobody has in hand, then the acknowledged, then the shelved. Within each, the critical come first,
    /// and of those the sites, and the systems that are down; then the latest to begin.
    /// </summary>
    public Task<AlertPage> ByAttentionAsync(Transaction snapshot, long skip, int limit) =>
        ReadFiringAsync(
            snapshot,
            $"""
            ORDER BY handling IS NOT NULL, shelved_until IS NOT NULL, severity DESC, fleet_id <> {AlertTable.NoFleet}, name <> {(int)
                AlertName.SystemDown},
                starts_at DESC, system_id, fleet_id, name, component
            OFFSET $9
            """,
            skip,
            limit,
            _ => skip + limit
        );

    /// <summary>Every change that is still kept, newest first.</summary>
    public async Task<AlertPage> HistoryAsync(Transaction snapshot, long? before, int limit)
    {
        EsosDb db = await snapshot.DbAsync();
        (int[]? fleets, long[]? systems) = await ScopeAsync(db, snapshot.Cancellation);
        (string? site, long[] members) = (Site?.Name, await MembersAsync(snapshot));
        List<MessageRow> rows = await db
            .Messages.Where(row => before == null || row.Id < before)
            .Where(row => fleets == null || fleets.Contains(row.FleetId))
            .Where(row => systems == null || systems.Contains(row.SystemId))
            .Where(row =>
                site == null
                || members.Contains(row.SystemId)
                || (row.FleetId == AlertTable.NoFleet && row.Component == site)
            )
            .OrderByDescending(row => row.Id)
            .Take(limit + 1)
            .ToListAsync(snapshot.Cancellation);
        Page<Alert> page = Page.Of(rows, limit, row => Alert.Parse(row.Body), row => row.Id);
        return new(page.Items, page.Next);
    }

    /// <param name="order">The clauses that find the page's start, which is <c>$9</c>, and order it.</param>
    private async Task<AlertPage> ReadFiringAsync(
        Transaction snapshot,
        string order,
        long start,
        int limit,
        Func<(long MessageId, Alert Alert), long> cursor
    )
    {
        string matching = $"""
            WITH matching AS (
                SELECT a.* FROM alerts a LEFT JOIN fleets f ON f.id = a.fleet_id LEFT JOIN systems s ON s.id = a.system_id
                WHERE message_id IS NOT NULL AND ($1::text IS NULL OR f.name = $1) AND ($2::text IS NULL OR s.name = $2)
                    AND ($3 = 0 OR severity = $3) AND (handling IS NOT NULL) = ANY($4)
                    AND ({NameSearch.Finds("s.name", "$5")} OR {NameSearch.Finds(
                "coalesce(f.name, a.component)",
                "$5"
            )})
                    AND ($6::text IS NULL OR a.system_id = ANY($7) OR (a.fleet_id, a.component) = ({AlertTable.NoFleet}, $6))
            )
            """;
        bool[] handled = Handled is { } only ? [only] : [false, true];
        object?[] filter =
        [
            Fleet,
            System,
            (short)(OfSeverity ?? 0),
            handled,
            Search,
            Site?.Name,
            await MembersAsync(snapshot),
        ];
        List<(long MessageId, Alert Alert)> rows = await snapshot.QueryAsync(
            $"""
            {matching}
            SELECT message_id, (SELECT body FROM messages WHERE id = message_id) FROM matching {order} LIMIT $8
            """,
            [.. filter, limit + 1, start],
            row => (row.GetInt64(0), Alert.Parse(row.GetString(1)))
        );
        List<(int Total, int Unhandled)> counts = await snapshot.QueryAsync(
            $"{matching} SELECT count(*)::int, (count(*) - count(handling))::int FROM matching",
            filter,
            row => (row.GetInt32(0), row.GetInt32(1))
        );
        Page<Alert> page = Page.Of(rows, limit, row => row.Alert, cursor);
        return new(page.Items, page.Next, counts[0].Total, counts[0].Unhandled);
    }

    private async Task<long[]> MembersAsync(Transaction snapshot) =>
        Site is null
            ? []
            :
            [
                .. await snapshot.QueryAsync(
                    """
                    SELECT s.id FROM unnest($1, $2) k(fleet, system)
                    JOIN fleets f ON f.name = k.fleet JOIN systems s ON s.fleet_id = f.id AND s.name = k.system
                    """,
                    [
                        Site.Members.Select(member => member.Fleet).ToArray(),
                        Site.Members.Select(member => member.System).ToArray(),
                    ],
                    row => row.GetInt64(0)
                ),
            ];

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
