using EsosStream.Monitoring.Analysis;
using EsosStream.Monitoring.Decisions;
using EsosStream.Monitoring.Effects;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Signals;

namespace EsosStream.Storage.Fleets;

/// <summary>
/// Each fleet's fitted effects and repair times. They hold under the fitted baselines in its row, and change with them.
/// </summary>
public static class EffectsTable
{
    /// <summary>The whole fit, with the baselines of the fleet's row.</summary>
    public static async Task<FleetFit> ReadAsync(Transaction transaction, StoredFleet fleet)
    {
        List<FleetFit> fits = await transaction.QueryAsync(
            "SELECT body, repairs, conditions FROM effects WHERE fleet_id = $1",
            [fleet.Id],
            row => new FleetFit(
                fleet.Fit,
                row[0] is string body
                    ? EffectsModel
                        .Parse(body)
                        .With(row[2] is string conditions ? ConditionModel.Parse(conditions) : null)
                    : null,
                row[1] is string repairs ? RepairRecord.Parse(repairs) : RepairRecord.None
            )
        );
        return fits.SingleOrDefault() ?? FleetFit.None with { Baselines = fleet.Fit };
    }

    /// <summary>Whether a fit is stored that was made for this design, these settings and these attributes.</summary>
    public static Task<bool> HoldsForAsync(Transaction transaction, int fleetId, Fleet fleet) =>
        transaction.ScalarAsync<bool>(
            "SELECT EXISTS (SELECT FROM effects WHERE fleet_id = $1 AND basis = $2)",
            fleetId,
            BasisOf(fleet)
        );

    public static void Write(Transaction transaction, StoredFleet fleet, FleetFit fit)
    {
        transaction.Enqueue(
            """
            INSERT INTO effects (fleet_id, basis, body, repairs, conditions) VALUES ($1, $2, $3::text, $4, $5::text)
            ON CONFLICT (fleet_id) DO UPDATE
            SET basis = excluded.basis, body = excluded.body, repairs = excluded.repairs, conditions = excluded.conditions
            """,
            fleet.Id,
            BasisOf(fleet.Fleet),
            fit.Effects?.ToJson(),
            fit.Repairs.ToJson(),
            fit.Effects?.Conditions?.ToJson()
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
