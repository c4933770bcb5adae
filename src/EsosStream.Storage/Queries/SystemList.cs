using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Reports;
using EsosStream.Monitoring.Timelines;
using EsosStream.Storage.Fleets;
using EsosStream.Storage.Systems;

namespace EsosStream.Storage.Queries;

/// <summary>A fleet's systems by falling risk; then those of unknown risk, then the stopped ones.</summary>
public static class SystemList
{
    private const string Condition = """
        CASE WHEN s.phase = 3 THEN 3 WHEN bit_count(s.out_mask::bit(64)) >= $2 THEN 2 WHEN s.out_mask <> 0 THEN 1 ELSE 0 END
        """;

    /// <param name="skip">The cursor is a position: risks drift between requests, so one by value would skip or repeat whole states.</param>
    public static async Task<Page<SystemReport>> ReadAsync(
        Database database, FleetModel model, string? search, Condition? condition, long skip, int limit, CancellationToken cancellation)
    {
        Fleet fleet = model.Fleet;
        await using Transaction snapshot = await database.SnapshotAsync(cancellation);
        List<(long Key, SystemState State)> forecast = model.GoesByState ? [.. model.RunningStates.Select(state => ((long)state.OutMask, state))]
            : !model.IsSmall ? []
            : await snapshot.QueryAsync(
                "SELECT id, fold FROM systems WHERE fleet_id = $1 AND phase IN (1, 2)", [model.FleetId], row => (row.GetInt64(0), FoldCodec.UnpackState(row.GetFieldValue<byte[]>(1))));

        // A large fleet whose systems all differ is sorted by the risks of their last judgement.
        string risks = model.GoesByState || model.IsSmall ? "unnest($7, $8)" : "(SELECT system_id, probability FROM risks UNION ALL SELECT * FROM unnest($7, $8))";
        List<(string Name, SystemState State)> rows = await snapshot.QueryAsync(
            $"""
            SELECT s.name, s.fold FROM systems s LEFT JOIN {risks} r(key, risk) ON r.key = {(model.GoesByState ? "s.out_mask" : "s.id")}
            WHERE s.fleet_id = $1 AND s.phase <> 0 AND ($3 = '' OR strpos(lower(s.name COLLATE "default"), lower($3)) > 0) AND ($4 < 0 OR {Condition} = $4)
            ORDER BY CASE {Condition} WHEN 3 THEN -2 WHEN 2 THEN 2 ELSE coalesce(r.risk, -1) END DESC, bit_count(s.out_mask::bit(64)) DESC, s.name
            OFFSET $5 LIMIT $6
            """,
            [
                model.FleetId, fleet.FailsAt, search ?? "", (int?)condition ?? -1, skip, limit + 1, forecast.Select(entry => entry.Key).ToArray(),
                forecast.Select(entry => model.Forecaster.Probability(entry.State, model.AsOf) ?? -1).ToArray(),
            ],
            row => (row.GetString(0), FoldCodec.UnpackState(row.GetFieldValue<byte[]>(1))));
        Page<SystemReport> page = Page.Of(rows, limit, row => SystemReport.Of(fleet, row.Name, row.State, model.Forecaster.Forecast(row.State, model.AsOf)), _ => skip + limit);
        return page with { Items = [.. page.Items.OrderByDescending(system => system.Risk is { } risk ? risk.Probability ?? -1 : -2)] };
    }
}
