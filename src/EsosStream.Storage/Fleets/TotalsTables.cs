using System.Text.Json;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;
using EsosStream.Storage.Schema;

namespace EsosStream.Storage.Fleets;

/// <summary>One component's closed stretches at one level.</summary>
/// <param name="NextExposure">The same exposure under the parameters of a refit that is under way.</param>
public sealed record StoredCell(LedgerCell Cell, double[] NextExposure)
{
    public LedgerCell Next => Cell with { Failures = 0, Exposure = NextExposure };
}

/// <summary>The systems of a fleet that are in one phase with the same components out.</summary>
/// <param name="Entered">The sum of the microseconds at which their open stretches began.</param>
public sealed record StateGroup(Phase Phase, ComponentSet Out, long Systems, decimal Entered)
{
    /// <summary>Stands for any of them. It carries no ages, and none is idle.</summary>
    public SystemState ToState(Design design)
    {
        List<byte> components = [];
        foreach (int component in Out)
        {
            components.Add((byte)component);
        }

        return new(design, Phase, default, [.. components], []);
    }

    /// <summary>The total length of their open stretches.</summary>
    public Duration OpenUntil(Instant asOf) =>
        new(Math.Max(0, (double)((Systems * (decimal)(long)asOf.Ticks) - Entered)));
}

/// <summary>
/// A fleet's sums: its tallies, and its systems by state. To write them, the fleet's row must be locked.
/// </summary>
public static class TotalsTables
{
    private static readonly JsonSerializerOptions AsColumns = new()
    {
        PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower,
    };

    public static Task<List<StoredCell>> ReadCellsAsync(Transaction transaction, int fleetId) =>
        transaction.QueryAsync(
            "SELECT component, level, failures, exposure, next_exposure FROM tallies WHERE fleet_id = $1",
            [fleetId],
            row => new StoredCell(
                new(row.GetInt32(0), row.GetInt32(1) - 1, row.GetInt64(2), row.GetFieldValue<double[]>(3)),
                row.GetFieldValue<double[]>(4)
            )
        );

    public static void WriteCells(Transaction transaction, int fleetId, IEnumerable<StoredCell> cells)
    {
        IEnumerable<TallyRow> rows = cells.Select(stored => new TallyRow(
            fleetId,
            stored.Cell.Component,
            stored.Cell.Out + 1,
            stored.Cell.Failures,
            stored.Cell.Exposure,
            stored.NextExposure
        ));

        // PostgreSQL takes no array of arrays of different lengths, and reads these doubles back exactly.
        transaction.Enqueue(
            """
            INSERT INTO tallies SELECT * FROM json_populate_recordset(null::tallies, $1::json)
            ON CONFLICT (fleet_id, component, level) DO UPDATE
            SET failures = excluded.failures, exposure = excluded.exposure, next_exposure = excluded.next_exposure
            """,
            JsonSerializer.Serialize(rows, AsColumns)
        );
    }

    public static Task<List<StateGroup>> ReadStatesAsync(Transaction transaction, int fleetId) =>
        transaction.QueryAsync(
            "SELECT phase, out_mask, systems, entered FROM states WHERE fleet_id = $1",
            [fleetId],
            row => new StateGroup(
                (Phase)row.GetInt16(0),
                new((ulong)row.GetInt64(1)),
                row.GetInt64(2),
                row.GetDecimal(3)
            )
        );

    public static async Task AddStatesAsync(Transaction transaction, int fleetId, StateGroup[] differences)
    {
        List<long> systemsLeft = await transaction.QueryAsync(
            """
            INSERT INTO states (fleet_id, phase, out_mask, systems, entered) SELECT $1, * FROM unnest($2, $3, $4, $5)
            ON CONFLICT (fleet_id, phase, out_mask) DO UPDATE
            SET systems = states.systems + excluded.systems, entered = states.entered + excluded.entered
            RETURNING systems
            """,
            [
                fleetId,
                Array.ConvertAll(differences, group => (short)group.Phase),
                Array.ConvertAll(differences, group => (long)group.Out.Mask),
                Array.ConvertAll(differences, group => group.Systems),
                Array.ConvertAll(differences, group => group.Entered),
            ],
            row => row.GetInt64(0)
        );
        if (systemsLeft.Contains(0))
        {
            transaction.Enqueue("DELETE FROM states WHERE fleet_id = $1 AND systems = 0", fleetId);
        }
    }

    /// <summary>
    /// Deletes the sums, and all else that was worked out from the fleet's events, but for its alerts.
    /// </summary>
    public static void Clear(Transaction transaction, int fleetId)
    {
        foreach (string table in (string[])["tallies", "states", "risk_bands", "changes", "analyses"])
        {
            transaction.Enqueue($"DELETE FROM {table} WHERE fleet_id = $1", fleetId);
        }

        transaction.Enqueue(
            "DELETE FROM checkpoints WHERE system_id IN (SELECT id FROM systems WHERE fleet_id = $1)",
            fleetId
        );
    }
}
