using System.Runtime.InteropServices;
using EsosStream.Engine.Fleets;
using EsosStream.Monitoring.Analysis;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;
using EsosStream.Storage;
using EsosStream.Storage.Fleets;
using EsosStream.Storage.Systems;

namespace EsosStream.Engine.Housekeeping;

/// <summary>One fold over all of a fleet's stored events, trusting nothing that was derived from them.</summary>
internal sealed class CleanPass(Transaction transaction, StoredFleet stored)
{
    private readonly Instant asOf = stored.AsOf(DateTimeOffset.UtcNow);
    private long events;

    public TotalsChange Totals { get; init; } = new(stored);

    /// <summary>
    /// Whether a system may stand at any of its changes of design. While no worker runs, one comes due and is not stored.
    /// </summary>
    public bool AllowsForDueChanges { get; init; }

    public Evidence Evidence => new(events, Totals.Failures);

    public RebuildProgress Progress => new(stored.Fleet.Name, events, stored.Row.Events);

    /// <summary>Each system as it is stored and as it should be. The connection is free between pages.</summary>
    public IEnumerable<SystemWrite[]> Pages() => SystemScan.Pages(transaction, stored.Id).Select(Fold);

    public SystemWrite[] Fold(List<(string Name, StoredSystem Row)> page) =>
        [.. SystemScan.WithEvents(transaction, stored, page).Select(system => Fold(system.Row, system.History))];

    /// <summary>The latest event or heartbeat that stands.</summary>
    public async Task<Instant?> LatestAsync() =>
        new[] { Totals.Latest, await HeartbeatTable.LatestAsync(transaction, stored.Id) }.Max();

    private SystemWrite Fold(StoredSystem row, SystemHistory history)
    {
        Fleet fleet = stored.Fleet;
        List<Checkpoint> checkpoints = [];
        SystemFold fold = SystemFold
            .Initial(fleet, history.Name)
            .Append(fleet, CollectionsMarshal.AsSpan(history.Events), Totals.Done, checkpoints);
        IEnumerable<SystemFold> allowed =
            AllowsForDueChanges && fold.State.Designs.Changes is [_, ..] changes
                ? changes.Select(change => fold.AsOf(fleet, change.From)).Prepend(fold)
                : [];
        fold = allowed.FirstOrDefault(row.Holds) ?? fold.AsOf(fleet, asOf);
        Totals.Enter(fold);
        events += history.Count;
        return new(history.Name, row, fold, [.. checkpoints]);
    }
}
