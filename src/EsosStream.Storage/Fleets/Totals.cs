using System.Runtime.InteropServices;
using System.Text.Json;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;
using EsosStream.Storage.Schema;

namespace EsosStream.Storage.Fleets;

/// <summary>What some folds add to a fleet's stored statistics.</summary>
internal sealed class Totals
{
    private static readonly JsonSerializerOptions AsColumns = new()
    {
        PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower,
    };

    private readonly StoredFleet stored;
    private readonly Dictionary<(Phase Phase, ulong OutMask), (long Systems, Int128 Entered)> states = [];

    public Totals(StoredFleet stored)
    {
        this.stored = stored;
        Closed = new(stored.Fleet, stored.Fleet.BaselinesAt(stored.Fit));
        Next = stored.NextFit is { } fit ? new(stored.Fleet, stored.Fleet.BaselinesAt(fit)) : null;
        Ledger[] ledgers = Next is null ? [Closed] : [Closed, Next];
        (Done, Undone) = (new Entry(ledgers, 1), new Entry(ledgers, -1));
    }

    public Ledger Closed { get; }

    /// <summary>The same under the parameters of a refit that is under way.</summary>
    public Ledger? Next { get; }

    /// <summary>Adds what it is shown.</summary>
    public TimelineObserver Done { get; }

    /// <summary>Takes back what it is shown.</summary>
    public TimelineObserver Undone { get; }

    /// <summary>The latest standing event of the systems that entered a state.</summary>
    public DateTime? Latest => double.IsFinite(LatestTick) ? new Instant(LatestTick).ToUtc() : null;

    public IEnumerable<StateRow> States =>
        states
            .Where(state => state.Value != default)
            .Select(state => new StateRow(
                stored.Id,
                state.Key.Phase,
                (long)state.Key.OutMask,
                state.Value.Systems,
                (decimal)state.Value.Entered
            ));

    private double LatestTick { get; set; } = double.NegativeInfinity;

    public static Task<List<TallyRow>> ReadTalliesAsync(Transaction transaction, int fleetId) =>
        transaction.QueryAsync(
            "SELECT component, level, failures, exposure, next_exposure FROM tallies WHERE fleet_id = $1",
            [fleetId],
            row => new TallyRow(
                fleetId,
                row.GetInt32(0),
                row.GetInt32(1),
                row.GetInt64(2),
                row.GetFieldValue<double[]>(3),
                row.GetFieldValue<double[]>(4)
            )
        );

    public static IEnumerable<LedgerCell> Cells(IEnumerable<TallyRow> rows, bool next = false) =>
        rows.Select(row => new LedgerCell(
            row.Component,
            row.Level - 1,
            next ? 0 : row.Failures,
            next ? row.NextExposure : row.Exposure
        ));

    public void Enter(SystemState state)
    {
        Count(state, 1);
        if (state.Phase is Phase.Running or Phase.Stopped)
        {
            LatestTick = Math.Max(LatestTick, state.At.Ticks);
        }
    }

    public void Leave(SystemState state) => Count(state, -1);

    /// <summary>Adds all this to what is stored. The fleet's row must be locked.</summary>
    public async Task StoreAsync(Transaction transaction)
    {
        HashSet<(int Component, int Out)> touched =
        [
            .. Closed.Cells.Concat(Next?.Cells ?? []).Select(cell => (cell.Component, cell.Out)),
        ];
        if (touched.Count > 0)
        {
            List<TallyRow> before = (await ReadTalliesAsync(transaction, stored.Id)).FindAll(row =>
                touched.Contains((row.Component, row.Level - 1))
            );
            Closed.Add(Cells(before));
            Next?.Add(Cells(before, next: true));

            // PostgreSQL takes no array of arrays of different lengths, and reads these doubles back exactly.
            await transaction.ExecuteAsync(
                """
                INSERT INTO tallies SELECT * FROM json_populate_recordset(null::tallies, $1::json) ON CONFLICT (fleet_id, component, level)
                DO UPDATE SET failures = excluded.failures, exposure = excluded.exposure, next_exposure = excluded.next_exposure
                """,
                JsonSerializer.Serialize(touched.Select(cell => Row(cell.Component, cell.Out)), AsColumns)
            );
        }

        StateRow[] moved = [.. States];
        if (moved.Length > 0)
        {
            List<long> left = await transaction.QueryAsync(
                """
                INSERT INTO states (fleet_id, phase, out_mask, systems, entered) SELECT $1, * FROM unnest($2, $3, $4, $5) ON CONFLICT (fleet_id, phase, out_mask)
                DO UPDATE SET systems = states.systems + excluded.systems, entered = states.entered + excluded.entered RETURNING systems
                """,
                [
                    stored.Id,
                    Array.ConvertAll(moved, row => (short)row.Phase),
                    Array.ConvertAll(moved, row => row.OutMask),
                    Array.ConvertAll(moved, row => row.Systems),
                    Array.ConvertAll(moved, row => row.Entered),
                ],
                row => row.GetInt64(0)
            );
            if (left.Contains(0))
            {
                await transaction.ExecuteAsync("DELETE FROM states WHERE fleet_id = $1 AND systems = 0", stored.Id);
            }
        }
    }

    private TallyRow Row(int component, int outCount)
    {
        LedgerCell cell = Closed.Cell(component, outCount);
        return new(
            stored.Id,
            component,
            outCount + 1,
            cell.Failures,
            cell.Exposure,
            Next?.Cell(component, outCount).Exposure ?? []
        );
    }

    private void Count(SystemState state, int sign)
    {
        if (state.Phase != Phase.Unseen)
        {
            ref (long Systems, Int128 Entered) group = ref CollectionsMarshal.GetValueRefOrAddDefault(
                states,
                (state.Phase, state.OutSet.Mask),
                out _
            );
            group = (group.Systems + sign, group.Entered + (sign * (long)state.At.Ticks));
        }
    }

    private sealed class Entry(Ledger[] ledgers, int sign) : TimelineObserver
    {
        public override void Exposed(SystemState state, Duration length)
        {
            foreach (Ledger ledger in ledgers)
            {
                ledger.Sign = sign;
                ledger.Exposed(state, length);
            }
        }

        public override void Failed(SystemState state, int component)
        {
            ledgers[0].Sign = sign;
            ledgers[0].Failed(state, component);
        }
    }
}
