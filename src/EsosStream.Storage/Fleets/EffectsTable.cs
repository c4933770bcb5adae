using EsosStream.Monitoring.Effects;
using EsosStream.Monitoring.Fleets;

namespace EsosStream.Storage.Fleets;

/// <summary>
/// Each fleet's fitted effects. They hold under the fitted baselines in its row, and change with them.
/// </summary>
public static class EffectsTable
{
    /// <summary>Null before the first fit, and if that gave no model.</summary>
    public static async Task<EffectsModel?> ReadAsync(Transaction transaction, int fleetId) =>
        (
            await transaction.QueryAsync(
                "SELECT body FROM effects WHERE fleet_id = $1 AND body IS NOT NULL",
                [fleetId],
                row => EffectsModel.Parse(row.GetString(0))
            )
        ).SingleOrDefault();

    /// <summary>Whether a fit is stored that was made for this design, these settings and these attributes.</summary>
    public static Task<bool> HoldsForAsync(Transaction transaction, int fleetId, Fleet fleet) =>
        transaction.ScalarAsync<bool>(
            "SELECT EXISTS (SELECT FROM effects WHERE fleet_id = $1 AND basis = $2)",
            fleetId,
            BasisOf(fleet)
        );

    public static void Write(Transaction transaction, StoredFleet fleet, string? json)
    {
        transaction.Enqueue(
            """
            INSERT INTO effects (fleet_id, basis, body) VALUES ($1, $2, $3::text)
            ON CONFLICT (fleet_id) DO UPDATE SET basis = excluded.basis, body = excluded.body
            """,
            fleet.Id,
            BasisOf(fleet.Fleet),
            json
        );
        NoteChange(transaction, fleet.Id);
    }

    /// <summary>Deletes the fleet's profiles too.</summary>
    public static void Clear(Transaction transaction, int fleetId)
    {
        transaction.Enqueue("DELETE FROM effects WHERE fleet_id = $1", fleetId);
        transaction.Enqueue(
            "DELETE FROM profiles WHERE system_id IN (SELECT id FROM systems WHERE fleet_id = $1)",
            fleetId
        );
        NoteChange(transaction, fleetId);
    }

    private static void NoteChange(Transaction transaction, int fleetId) =>
        transaction.Enqueue("UPDATE fleets SET effects_version = effects_version + 1 WHERE id = $1", fleetId);

    private static string BasisOf(Fleet fleet) =>
        StoredDesign.Hash(
            new
            {
                Design = StoredDesign.Of(fleet).WithoutSystems(),
                fleet.HasStandby,
                fleet.Effects,
                fleet.Attributes.Values,
            }
        );
}
