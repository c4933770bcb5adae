using EsosStream.Engine.Fleets;
using EsosStream.Engine.Health;
using EsosStream.Engine.Judging;
using EsosStream.Storage;
using EsosStream.Storage.Alerts;
using EsosStream.Storage.Fleets;

namespace EsosStream.Engine;

/// <summary>
/// Looks for all the work that waits, whoever left it, in one snapshot a second, and wakes the routines that it is for.
/// They can then rest until they are woken, so that fleets in which nothing happens cost nothing.
/// </summary>
/// <remarks>It polls, since a pooler in transaction mode passes on no notification.</remarks>
internal sealed class Lookout(
    FleetStore store,
    IReadOnlyDictionary<string, FleetWork> fleets,
    HealthIssues health,
    TimeProvider clock
)
{
    /// <summary>Time alone moves risks and findings. The fleets take turns at following it, one in so many looks.</summary>
    private const int LooksPerRiskTurn = 4;
    private const int LooksPerFullTurn = 20;

    private static readonly TimeSpan Interval = TimeSpan.FromSeconds(1);

    private readonly List<Func<Transaction, IReadOnlyList<StoredFleet>, Task>> others = [];
    private long looks;

    /// <summary>In which each of so many fleets has its risks judged again.</summary>
    public static TimeSpan RoundOf(int fleets) => fleets * LooksPerRiskTurn * Interval;

    /// <summary>Before it starts, adds a look for the work of some routine that serves all fleets.</summary>
    public void Add(Func<Transaction, IReadOnlyList<StoredFleet>, Task> look) => others.Add(look);

    public async Task<TimeSpan> StepAsync(CancellationToken stop)
    {
        await using Transaction snapshot = await store.Database.SnapshotAsync(stop);
        snapshot.PreferIndexes();
        StoredFleet[] rows = await store.ReadAllAsync(snapshot);
        List<QueueLength> lengths = await ChangeTable.LengthsAsync(snapshot, fleetId: null);
        List<string> ripe = await RiskLane.FleetsWithRipeAsync(snapshot, rows, clock.GetUtcNow());
        ILookup<string, ChangeKind> queued = lengths.ToLookup(length => length.Fleet, length => length.Kind);
        foreach (StoredFleet stored in rows)
        {
            string name = stored.Fleet.Name;
            fleets[name].Notice(stored, queued[name], ripe.Contains(name));
        }

        foreach (Func<Transaction, IReadOnlyList<StoredFleet>, Task> look in others)
        {
            await look(snapshot, rows);
        }

        GiveTurns();
        Report(Unjudged.Of(fleets.Keys, lengths));
        return Interval;
    }

    private void GiveTurns()
    {
        looks++;
        TurnEvery(LooksPerRiskTurn)?.WakeRisks();
        TurnEvery(LooksPerFullTurn)?.WakeAll();

        FleetWork? TurnEvery(int period) =>
            looks % period == 0 ? fleets[store.Fleets[(int)(looks / period % fleets.Count)].Name] : null;
    }

    private void Report(Unjudged[] lanes)
    {
        foreach (Unjudged oldest in lanes)
        {
            string area = $"Alerts of {oldest.Fleet} ({oldest.Lane.ToString().ToLowerInvariant()})";
            health.Report(area, oldest.Problem, blocks: false);
        }
    }
}
