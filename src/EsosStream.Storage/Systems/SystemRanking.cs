using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Timelines;
using EsosStream.Storage.Alerts;
using EsosStream.Storage.Fleets;

namespace EsosStream.Storage.Systems;

/// <summary>A system goes by the risk given for its id, else by its own when it was last judged, else by its state's.</summary>
public sealed record RankingRisks(
    IReadOnlyDictionary<long, double?> BySystem,
    IReadOnlyDictionary<ComponentSet, double?> ByState
);

/// <param name="Search">Part of a name, in any case; empty for all.</param>
public sealed record SystemFilter(string Search, Condition[] Conditions, long Skip, int Count)
{
    /// <summary>The systems that do not count as healthy, though nothing is out.</summary>
    public string[] Lapsed { get; init; } = [];

    /// <summary>The only systems that are wanted; null for any.</summary>
    public string[]? Among { get; init; }
}

/// <summary>A fleet's systems by falling risk; then those of unknown risk, then the stopped ones.</summary>
public static class SystemRanking
{
    private static readonly string ConditionOfRow = $"""
        CASE WHEN s.phase = {(int)Phase.Stopped} THEN {(int)Condition.Stopped}
             WHEN s.out_mask = ANY($2) OR s.id = ANY($3) THEN {(int)Condition.Down}
             WHEN s.out_mask <> 0 THEN {(int)Condition.Degraded}
             WHEN s.name = ANY($4) THEN {(int)Condition.Unknown}
             ELSE {(int)Condition.Healthy} END
        """;

    /// <summary>How many systems are in each condition. It reads them all.</summary>
    public static async Task<List<(Condition Condition, long Systems)>> CountAsync(
        Transaction snapshot,
        StoredFleet fleet,
        string[] lapsed
    )
    {
        (long[] downSets, long[] downIds) = await FindDownAsync(snapshot, fleet);
        return await snapshot.QueryAsync(
            $"""
            SELECT {ConditionOfRow}, count(*) FROM systems s
            WHERE s.fleet_id = $1 AND s.phase <> {(int)Phase.Unseen} GROUP BY 1
            """,
            [fleet.Id, downSets, downIds, lapsed],
            row => ((Condition)row.GetInt32(0), row.GetInt64(1))
        );
    }

    public static async Task<List<SystemNow>> ReadAsync(
        Transaction snapshot,
        StoredFleet fleet,
        RankingRisks risks,
        SystemFilter filter
    )
    {
        (long[] downSets, long[] downIds) = await FindDownAsync(snapshot, fleet);
        return await snapshot.QueryAsync(
            $"""
            SELECT s.id, s.name, s.fold FROM systems s
            LEFT JOIN unnest($7, $8) given(id, risk) ON given.id = s.id
            LEFT JOIN risks own ON own.fleet_id = $1 AND own.system_id = s.id
            LEFT JOIN unnest($9, $10) shared(out_mask, risk) ON shared.out_mask = s.out_mask
            WHERE s.fleet_id = $1 AND s.phase <> {(int)Phase.Unseen} AND {ConditionOfRow} = ANY($12)
                AND ($13 OR s.name = ANY($14))
                AND {NameSearch.Finds("s.name", "$11")}
            ORDER BY
                CASE {ConditionOfRow}
                    WHEN {(int)Condition.Down} THEN 2
                    WHEN {(int)Condition.Stopped} THEN -2
                    ELSE coalesce(given.risk, own.probability, shared.risk, {OwnRiskTable.Unknown}) END DESC,
                bit_count(s.out_mask::bit(64)) DESC,
                s.name
            OFFSET $5 LIMIT $6
            """,
            [
                fleet.Id,
                downSets,
                downIds,
                filter.Lapsed,
                filter.Skip,
                filter.Count,
                risks.BySystem.Keys.ToArray(),
                risks.BySystem.Values.Select(risk => risk ?? OwnRiskTable.Unknown).ToArray(),
                risks.ByState.Keys.Select(set => (long)set.Mask).ToArray(),
                risks.ByState.Values.Select(risk => risk ?? OwnRiskTable.Unknown).ToArray(),
                filter.Search,
                Array.ConvertAll(filter.Conditions, condition => (int)condition),
                filter.Among is null,
                filter.Among ?? [],
            ],
            row => SystemNow.Read(row, fleet.Fleet)
        );
    }

    /// <summary>
    /// Every system that is switched on and has something out, with its own risk when it was last judged, if it had one.
    /// </summary>
    public static Task<List<(string Name, ComponentSet Out, double? Risk)>> ImpairedAsync(
        Transaction transaction,
        int fleetId
    ) =>
        transaction.QueryAsync(
            $"""
            SELECT name, out_mask, nullif(probability, {OwnRiskTable.Unknown})
            FROM systems s LEFT JOIN risks own ON own.fleet_id = $1 AND own.system_id = s.id
            WHERE s.fleet_id = $1 AND phase = {(int)Phase.Running} AND out_mask <> 0
            """,
            [fleetId],
            row => (row.GetString(0), new ComponentSet((ulong)row.GetInt64(1)), row.GetFieldValue<double?>(2))
        );

    /// <summary>Of those that are switched on and have nothing out, the riskiest when they were last judged.</summary>
    public static Task<List<string>> RiskiestWholeAsync(Transaction transaction, int fleetId, int count) =>
        transaction.QueryAsync(
            $"""
            SELECT name FROM systems s LEFT JOIN risks own ON own.fleet_id = $1 AND own.system_id = s.id
            WHERE s.fleet_id = $1 AND phase IN ({(int)Phase.Listed}, {(int)Phase.Running}) AND out_mask = 0
            ORDER BY probability DESC NULLS LAST, name LIMIT $2
            """,
            [fleetId, count],
            row => row.GetString(0)
        );

    /// <summary>Those that are switched on, by name.</summary>
    public static Task<List<string>> RunningAsync(Transaction transaction, int fleetId) =>
        transaction.QueryAsync(
            $"SELECT name FROM systems WHERE fleet_id = $1 AND phase IN ({(int)Phase.Listed}, "
                + $"{(int)Phase.Running}) ORDER BY name",
            [fleetId],
            row => row.GetString(0)
        );

    /// <summary>
    /// Asks the designs which systems are down. Most go by the set that is out; where designs disagree on a set, its
    /// systems go by id.
    /// </summary>
    private static async Task<(long[] Sets, long[] Ids)> FindDownAsync(Transaction snapshot, StoredFleet stored)
    {
        Fleet fleet = stored.Fleet;
        Design[] designs = [fleet.Design, .. fleet.OwnDesigns];
        ILookup<bool, long> downInAll = (await TotalsTables.ReadStatesAsync(snapshot, stored.Id))
            .Select(group => group.Out)
            .Where(set => designs.Any(design => design.IsDown(set)))
            .ToLookup(set => designs.All(design => design.IsDown(set)), set => (long)set.Mask);
        List<(long Id, bool IsDown)> disputed = downInAll.Contains(false)
            ? await snapshot.QueryAsync(
                "SELECT id, name, fold FROM systems WHERE fleet_id = $1 AND out_mask = ANY($2)",
                [stored.Id, downInAll[false].ToArray()],
                row => (row.GetInt64(0), SystemNow.Read(row, fleet).State.IsDown)
            )
            : [];
        return ([.. downInAll[true]], [.. disputed.Where(system => system.IsDown).Select(system => system.Id)]);
    }
}
