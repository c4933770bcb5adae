namespace EsosStream.Storage.Alerts;

/// <summary>
/// The systems that were last judged by a risk of their own, and not by that of their state. Rankings sort by these
/// risks, and every sweep takes these systems.
/// </summary>
public static class OwnRiskTable
{
    /// <summary>Stands for a risk that is not known, which sorts after those that are.</summary>
    internal const double Unknown = -1;

    public static Task<bool> AnyAsync(Transaction transaction, int fleetId) =>
        transaction.ScalarAsync<bool>("SELECT EXISTS (SELECT FROM risks WHERE fleet_id = $1)", fleetId);

    public static void QueueAll(Transaction transaction, int fleetId, ChangeKind kind) =>
        ChangeTable.AddSelected(
            transaction,
            "SELECT system_id id FROM risks WHERE fleet_id = $1",
            fleetId,
            (short)kind
        );

    /// <summary>The figures serve only to sort, so a move of under 1% is not written.</summary>
    /// <param name="risks">By the system's id.</param>
    public static void Write(Transaction transaction, int fleetId, Dictionary<long, double?> risks) =>
        transaction.Enqueue(
            """
            INSERT INTO risks (fleet_id, system_id, probability) SELECT $1, id, risk FROM unnest($2, $3) k(id, risk)
            WHERE NOT coalesce(
                (SELECT abs(probability - risk) <= 0.01 * abs(risk) FROM risks WHERE fleet_id = $1 AND system_id = id),
                false
            )
            ON CONFLICT (fleet_id, system_id) DO UPDATE SET probability = excluded.probability
            """,
            fleetId,
            risks.Keys.ToArray(),
            risks.Values.Select(risk => risk ?? Unknown).ToArray()
        );

    public static void Remove(Transaction transaction, int fleetId, long[] systemIds) =>
        transaction.Enqueue("DELETE FROM risks WHERE fleet_id = $1 AND system_id = ANY($2)", fleetId, systemIds);
}
