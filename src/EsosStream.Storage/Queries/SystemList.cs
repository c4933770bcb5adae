using EsosStream.Monitoring.Reports;
using EsosStream.Monitoring.Timelines;
using EsosStream.Storage.Fleets;
using EsosStream.Storage.Systems;

namespace EsosStream.Storage.Queries;

/// <summary>A fleet's systems by falling risk; then those of unknown risk, then the stopped ones.</summary>
public static class SystemList
{
    private static readonly string ConditionOfRow = $"""
        CASE WHEN s.phase = {(int)Phase.Stopped} THEN {(int)
            Condition.Stopped} WHEN bit_count(s.out_mask::bit(64)) >= $2 THEN {(int)Condition.Down}
             WHEN s.out_mask <> 0 THEN {(int)Condition.Degraded} ELSE {(int)Condition.Healthy} END
        """;

    /// <param name="skip">The cursor is a position: risks drift between requests, so one by value would skip or repeat whole states.</param>
    public static async Task<Page<SystemReport>> ReadAsync(
        Database database,
        FleetModel model,
        string? search,
        Condition? condition,
        long skip,
        int limit,
        CancellationToken cancellation
    )
    {
        List<(string Name, SystemState State)> rows = await RowsAsync(
            database,
            model,
            search ?? "",
            condition is { } only ? [only] : Enum.GetValues<Condition>(),
            skip,
            limit + 1,
            cancellation
        );
        Page<SystemReport> page = Page.Of(
            rows,
            limit,
            row =>
            {
                cancellation.ThrowIfCancellationRequested();
                return SystemReport.Of(
                    model.Fleet,
                    row.Name,
                    row.State,
                    model.Forecaster.Forecast(row.State, model.AsOf)
                );
            },
            _ => skip + limit
        );
        return page with
        {
            Items = [.. page.Items.OrderByDescending(system => system.Risk is { } risk ? risk.Probability ?? -1 : -2)],
        };
    }

    /// <summary>Of the systems that run and are not down.</summary>
    public static async Task<IEnumerable<(string Name, double Risk)>> RiskiestUpAsync(
        Database database,
        FleetModel model,
        int count,
        CancellationToken cancellation
    ) =>
        from row in await RowsAsync(
            database,
            model,
            "",
            [Condition.Healthy, Condition.Degraded],
            0,
            count,
            cancellation
        )
        let risk = model.Forecaster.Probability(row.State, model.AsOf)
        where risk is not null
        select (row.Name, risk.Value);

    private static async Task<List<(string Name, SystemState State)>> RowsAsync(
        Database database,
        FleetModel model,
        string search,
        Condition[] conditions,
        long skip,
        int count,
        CancellationToken cancellation
    )
    {
        await using Transaction snapshot = await database.SnapshotAsync(cancellation);
        List<(long Key, SystemState State)> forecast =
            model.GoesByState ? [.. model.RunningStates.Select(state => ((long)state.OutSet.Mask, state))]
            : !model.IsSmall ? []
            : await snapshot.QueryAsync(
                $"SELECT id, fold FROM systems WHERE fleet_id = $1 AND phase IN ({(int)Phase.Listed}, {(int)Phase.Running})",
                [model.FleetId],
                row => (row.GetInt64(0), FoldCodec.UnpackState(row.GetFieldValue<byte[]>(1)))
            );

        // A large fleet whose systems all differ is sorted by the risks of their last judgement.
        string risks =
            model.GoesByState || model.IsSmall
                ? "unnest($7, $8)"
                : "(SELECT system_id, probability FROM risks UNION ALL SELECT * FROM unnest($7, $8))";
        return await snapshot.QueryAsync(
            $"""
            SELECT s.name, s.fold FROM systems s LEFT JOIN {risks} r(key, risk) ON r.key = {(
                model.GoesByState ? "s.out_mask" : "s.id"
            )}
            WHERE s.fleet_id = $1 AND s.phase <> {(int)Phase.Unseen} AND {ConditionOfRow} = ANY($4)
                AND ($3 = '' OR strpos(lower(s.name COLLATE "default"), lower($3)) > 0)
            ORDER BY CASE {ConditionOfRow} WHEN {(int)Condition.Stopped} THEN -2 WHEN {(int)
                Condition.Down} THEN 2 ELSE coalesce(r.risk, -1) END DESC,
                bit_count(s.out_mask::bit(64)) DESC, s.name
            OFFSET $5 LIMIT $6
            """,
            [
                model.FleetId,
                model.Fleet.Design.FailsAt,
                search,
                Array.ConvertAll(conditions, condition => (int)condition),
                skip,
                count,
                forecast.Select(entry => entry.Key).ToArray(),
                forecast.Select(entry => model.Forecaster.Probability(entry.State, model.AsOf) ?? -1).ToArray(),
            ],
            row => (row.GetString(0), FoldCodec.UnpackState(row.GetFieldValue<byte[]>(1)))
        );
    }
}
