using System.Runtime.InteropServices;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;
using EsosStream.Storage;
using EsosStream.Storage.Fleets;

namespace EsosStream.Engine.Fleets;

/// <summary>What some folds add to a fleet's stored statistics.</summary>
internal sealed class TotalsChange
{
    private readonly StoredFleet stored;
    private readonly Dictionary<(Phase Phase, ComponentSet Out), (long Systems, Int128 Entered)> states = [];

    public TotalsChange(StoredFleet stored)
    {
        this.stored = stored;
        Closed = new(stored.Fleet, stored.Fleet.BaselinesAt(stored.Fit));
        Next = stored.NextFit is { } fit ? new(stored.Fleet, stored.Fleet.BaselinesAt(fit)) : null;
        Done = new Entries(this, sign: 1);
        Undone = new Entries(this, sign: -1);
    }

    /// <summary>Of the stretches that have ended.</summary>
    public Ledger Closed { get; }

    /// <summary>The same exposure under the parameters of a refit; null unless one is under way.</summary>
    public Ledger? Next { get; }

    /// <summary>Adds what it is shown.</summary>
    public TimelineObserver Done { get; }

    /// <summary>Takes back what it is shown.</summary>
    public TimelineObserver Undone { get; }

    public long Failures { get; private set; }

    /// <summary>The latest standing event of the systems that entered a state.</summary>
    public Instant? Latest { get; private set; }

    public IEnumerable<StateGroup> States =>
        states
            .Where(state => state.Value != default)
            .Select(state => new StateGroup(
                state.Key.Phase,
                state.Key.Out,
                state.Value.Systems,
                (decimal)state.Value.Entered
            ));

    public void Enter(SystemFold fold)
    {
        Count(fold.State, 1);
        fold.ShowChanges(stored.Fleet, Done);
        if (fold.Latest is { } latest)
        {
            Latest = Instant.Max(Latest ?? latest, latest);
        }
    }

    /// <param name="fleet">As it was when the fold was entered.</param>
    public void Leave(Fleet fleet, SystemFold fold)
    {
        Count(fold.State, -1);
        fold.ShowChanges(fleet, Undone);
    }

    /// <summary>Adds all this to what is stored, once. The fleet's row must be locked.</summary>
    public async Task StoreAsync(Transaction transaction)
    {
        await StoreCellsAsync(transaction);
        StateGroup[] moved = [.. States];
        if (moved.Length > 0)
        {
            await TotalsTables.AddStatesAsync(transaction, stored.Id, moved);
        }
    }

    private static (int Component, int Out) KeyOf(LedgerCell cell) => (cell.Component, cell.Out);

    private async Task StoreCellsAsync(Transaction transaction)
    {
        HashSet<(int Component, int Out)> touched = [.. Closed.Cells.Concat(Next?.Cells ?? []).Select(KeyOf)];
        if (touched.Count == 0)
        {
            return;
        }

        List<StoredCell> before = await TotalsTables.ReadCellsAsync(transaction, stored.Id);
        before.RemoveAll(old => !touched.Contains(KeyOf(old.Cell)));
        Closed.Add(before.Select(old => old.Cell));
        Next?.Add(before.Select(old => old.Next));
        TotalsTables.WriteCells(transaction, stored.Id, touched.Select(key => CellAt(key.Component, key.Out)));
    }

    private StoredCell CellAt(int component, int outCount) =>
        new(Closed.Cell(component, outCount), Next?.Cell(component, outCount).Exposure ?? []);

    private void Count(SystemState state, int sign)
    {
        if (state.Phase == Phase.Unseen)
        {
            return;
        }

        ref (long Systems, Int128 Entered) group = ref CollectionsMarshal.GetValueRefOrAddDefault(
            states,
            (state.Phase, state.OutSet),
            out _
        );
        group.Systems += sign;
        group.Entered += sign * (long)state.At.Ticks;
    }

    private sealed class Entries(TotalsChange totals, int sign) : TimelineObserver
    {
        public override void Exposed(SystemState state, Duration length)
        {
            Signed(totals.Closed).Exposed(state, length);
            if (totals.Next is { } next)
            {
                Signed(next).Exposed(state, length);
            }
        }

        public override void Failed(SystemState state, int component)
        {
            Signed(totals.Closed).Failed(state, component);
            totals.Failures += sign;
        }

        private Ledger Signed(Ledger ledger)
        {
            ledger.Sign = sign;
            return ledger;
        }
    }
}
