using EsosStream.Monitoring.Fleets;

namespace EsosStream.Storage.Alerts;

/// <summary>
/// For each set of components out, the band of risk under which all its systems have been judged or queued, but for
/// those in <see cref="OwnRiskTable"/>. A set with no swept row has systems that were judged under different ones.
/// </summary>
/// <remarks>
/// A sweep commits <see cref="BeginSweep"/>, and then queues the systems and calls <see cref="FinishSweep"/>. A system
/// that is judged under another band meanwhile is either among those queued or removes the row, so this needs no lock.
/// </remarks>
public static class RiskBandTable
{
    private const string Given = "unnest($2, $3) k(out_mask, band)";

    public static async Task<Dictionary<ComponentSet, int>> ReadSweptAsync(Transaction transaction, int fleetId)
    {
        List<(ComponentSet, int)> rows = await transaction.QueryAsync(
            "SELECT out_mask, band FROM risk_bands WHERE fleet_id = $1 AND swept",
            [fleetId],
            row => (new ComponentSet((ulong)row.GetInt64(0)), row.GetInt32(1))
        );
        return rows.ToDictionary();
    }

    public static void BeginSweep(Transaction transaction, int fleetId, Dictionary<ComponentSet, int> bands) =>
        transaction.Enqueue(
            $"""
            INSERT INTO risk_bands (fleet_id, out_mask, band, swept) SELECT $1, *, false FROM {Given}
            ON CONFLICT (fleet_id, out_mask) DO UPDATE SET band = excluded.band, swept = false
            """,
            Values(fleetId, bands)
        );

    public static void FinishSweep(Transaction transaction, int fleetId, Dictionary<ComponentSet, int> bands) =>
        transaction.Enqueue(
            $"""
            UPDATE risk_bands b SET swept = true FROM {Given}
            WHERE b.fleet_id = $1 AND b.out_mask = k.out_mask AND b.band = k.band
            """,
            Values(fleetId, bands)
        );

    /// <summary>Notes that some systems were judged under these bands.</summary>
    public static void RemoveOthers(Transaction transaction, int fleetId, Dictionary<ComponentSet, int> bands)
    {
        if (bands.Count > 0)
        {
            transaction.Enqueue(
                $"""
                DELETE FROM risk_bands b USING {Given}
                WHERE b.fleet_id = $1 AND b.out_mask = k.out_mask AND b.band <> k.band
                """,
                Values(fleetId, bands)
            );
        }
    }

    /// <summary>Deletes the rows of sets that no system has out.</summary>
    public static void RemoveUnused(Transaction transaction, int fleetId) =>
        transaction.Enqueue(
            """
            DELETE FROM risk_bands WHERE fleet_id = $1
            AND out_mask NOT IN (SELECT out_mask FROM states WHERE fleet_id = $1)
            """,
            fleetId
        );

    private static object[] Values(int fleetId, Dictionary<ComponentSet, int> bands)
    {
        KeyValuePair<ComponentSet, int>[] ordered = [.. bands.OrderBy(band => (long)band.Key.Mask)];
        return
        [
            fleetId,
            Array.ConvertAll(ordered, band => (long)band.Key.Mask),
            Array.ConvertAll(ordered, band => band.Value),
        ];
    }
}
