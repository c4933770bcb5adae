using EsosStream.Monitoring.Timelines;
using EsosStream.Storage.Alerts;
using EsosStream.Storage.Fleets;

namespace EsosStream.Engine.Judging;

/// <summary>One system to judge.</summary>
/// <param name="Change">The first row of the queue that names it.</param>
internal sealed record Case(AlertedSystem System, Change Change, string? Trace);

/// <summary>
/// Some rows of the change queue with their systems, as one snapshot showed them. No lock is held on them.
/// </summary>
internal sealed class Caseload
{
    public Caseload(StoredFleet stored, List<Change> changes, Dictionary<long, AlertedSystem> systems)
    {
        Stored = stored;
        Changes = changes;
        Dictionary<long, Case> cases = new(systems.Count);
        foreach (Change change in changes)
        {
            foreach (QueuedSystem queued in change.Systems.Where(queued => systems.ContainsKey(queued.Id)))
            {
                Case first = cases.GetValueOrDefault(queued.Id) ?? new(systems[queued.Id], change, Trace: null);
                cases[queued.Id] = queued.Trace is null ? first : first with { Trace = queued.Trace };
            }
        }

        Cases = [.. cases.Values.OrderByDescending(one => Urgency(one.System.State))];
    }

    public StoredFleet Stored { get; }

    public IReadOnlyList<Change> Changes { get; }

    /// <summary>Each system once, the most urgent first.</summary>
    public IReadOnlyList<Case> Cases { get; }

    /// <summary>Whether live systems come faster than they are judged.</summary>
    public bool IsBehind => ChangeTable.MayHaveMore([.. Changes.Where(change => change.Kind != ChangeKind.Released)]);

    private static int Urgency(SystemState state) => state.Phase == Phase.Stopped ? 0 : state.OutCount;
}
