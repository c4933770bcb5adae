using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Timelines;
using EsosStream.Storage.Fleets;

namespace EsosStream.Storage.Systems;

/// <summary>Where a ranking takes its risks from.</summary>
public enum RiskSource
{
    /// <summary>Given, for each set of components that is out.</summary>
    ByState,

    /// <summary>Given, for each system's id.</summary>
    BySystem,

    /// <summary>Those that were stored when the systems were last judged.</summary>
    LastJudged,
}

public sealed record RankingRisks(RiskSource Source, IReadOnlyList<(long Key, double? Probability)> Given);

/// <param name="Search">Part of a name, in any case; empty for all.</param>
public sealed record SystemFilter(string Search, Condition[] Conditions, long Skip, int Count)
{
    /// <summary>The systems that do not count as healthy, though nothing is out.</summary>
    public string[] InDoubt { get; init; } = [];
}

/// <summary>A fleet's systems by falling risk; then those of unknown risk, then the stopped ones.</summary>
public static class SystemRanking
{
    private const double UnknownRisk = -1;

    // The join is skipped in a fleet whose systems all have its design.
    private const string Listings = "LEFT JOIN listings l ON $3 AND l.fleet_id = $1 AND l.name = s.name";

    private static readonly string ConditionOfRow = $"""
        CASE WHEN s.phase = {(int)Phase.Stopped} THEN {(int)Condition.Stopped}
             WHEN bit_count(s.out_mask::bit(64)) >= coalesce(l.fails_at, $2) THEN {(int)Condition.Down}
             WHEN s.out_mask <> 0 THEN {(int)Condition.Degraded}
             WHEN s.name = ANY($4) THEN {(int)Condition.Unknown}
             ELSE {(int)Condition.Healthy} END
        """;

    /// <summary>How many systems are in each condition. It reads them all.</summary>
    public static Task<List<(Condition Condition, long Systems)>> CountAsync(
        Transaction transaction,
        StoredFleet fleet,
        string[] inDoubt
    ) =>
        transaction.QueryAsync(
            $"""
            SELECT {ConditionOfRow}, count(*) FROM systems s {Listings}
            WHERE s.fleet_id = $1 AND s.phase <> {(int)Phase.Unseen} GROUP BY 1
            """,
            [fleet.Id, fleet.Fleet.Design.FailsAt, fleet.Fleet.OwnDesigns.Count > 0, inDoubt],
            row => ((Condition)row.GetInt32(0), row.GetInt64(1))
        );

    public static Task<List<SystemNow>> ReadAsync(
        Transaction transaction,
        StoredFleet fleet,
        RankingRisks risks,
        SystemFilter filter
    )
    {
        string table =
            risks.Source == RiskSource.LastJudged
                ? "(SELECT system_id, probability FROM risks UNION ALL SELECT * FROM unnest($7, $8))"
                : "unnest($7, $8)";
        string key = risks.Source == RiskSource.ByState ? "s.out_mask" : "s.id";
        return transaction.QueryAsync(
            $"""
            SELECT s.id, s.name, s.fold FROM systems s {Listings} LEFT JOIN {table} r(key, risk) ON r.key = {key}
            WHERE s.fleet_id = $1 AND s.phase <> {(int)Phase.Unseen} AND {ConditionOfRow} = ANY($10)
                AND ($9 = '' OR strpos(lower(s.name COLLATE "default"), lower($9)) > 0)
            ORDER BY
                CASE {ConditionOfRow}
                    WHEN {(int)Condition.Down} THEN 2
                    WHEN {(int)Condition.Stopped} THEN -2
                    ELSE coalesce(r.risk, {UnknownRisk}) END DESC,
                bit_count(s.out_mask::bit(64)) DESC,
                s.name
            OFFSET $5 LIMIT $6
            """,
            [
                fleet.Id,
                fleet.Fleet.Design.FailsAt,
                fleet.Fleet.OwnDesigns.Count > 0,
                filter.InDoubt,
                filter.Skip,
                filter.Count,
                risks.Given.Select(risk => risk.Key).ToArray(),
                risks.Given.Select(risk => risk.Probability ?? UnknownRisk).ToArray(),
                filter.Search,
                Array.ConvertAll(filter.Conditions, condition => (int)condition),
            ],
            row => SystemNow.Read(row, fleet.Fleet)
        );
    }

    /// <summary>
    /// Every system that is switched on and has something out, with its risk when it was last judged.
    /// </summary>
    public static Task<List<(string Name, ComponentSet Out, double? Risk)>> ImpairedAsync(
        Transaction transaction,
        int fleetId
    ) =>
        transaction.QueryAsync(
            $"""
            SELECT name, out_mask, nullif(probability, {UnknownRisk}) FROM systems LEFT JOIN risks ON system_id = id
            WHERE fleet_id = $1 AND phase = {(int)Phase.Running} AND out_mask <> 0
            """,
            [fleetId],
            row => (row.GetString(0), new ComponentSet((ulong)row.GetInt64(1)), row.GetFieldValue<double?>(2))
        );

    /// <summary>Those that are switched on, by name.</summary>
    public static Task<List<string>> RunningAsync(Transaction transaction, int fleetId) =>
        transaction.QueryAsync(
            $"SELECT name FROM systems WHERE fleet_id = $1 AND phase IN ({(int)Phase.Listed}, "
                + $"{(int)Phase.Running}) ORDER BY name",
            [fleetId],
            row => row.GetString(0)
        );

    /// <summary>The risks serve only to sort, so a move of under 1% is not written.</summary>
    public static void StoreRisks(Transaction transaction, IReadOnlyList<(long SystemId, double? Probability)> risks) =>
        transaction.Enqueue(
            """
            INSERT INTO risks (system_id, probability) SELECT id, risk FROM unnest($1, $2) k(id, risk)
            WHERE coalesce(abs((SELECT probability FROM risks WHERE system_id = id) - risk) > 0.01 * abs(risk), true)
            ON CONFLICT (system_id) DO UPDATE SET probability = excluded.probability
            """,
            risks.Select(risk => risk.SystemId).ToArray(),
            risks.Select(risk => risk.Probability ?? UnknownRisk).ToArray()
        );
}
