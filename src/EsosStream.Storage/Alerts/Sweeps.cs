using EsosStream.Monitoring.Alerts;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Timelines;
using EsosStream.Storage.Fleets;
using EsosStream.Storage.Schema;

namespace EsosStream.Storage.Alerts;

/// <summary>Queues the systems that sent nothing, but whose alerts may be out of date because estimates moved or time passed.</summary>
internal sealed class Sweeps(TimeProvider clock)
{
    /// <summary>The band of a state whose systems were judged under different ones.</summary>
    private const int Mixed = -1;

    private (long Revision, DateTimeOffset Start, DateTimeOffset? End)? last;

    /// <summary>After a turn that may not have committed, the sweep that it queued is still owed.</summary>
    public void Forget() => last = null;

    /// <param name="judged">The states being judged in this turn.</param>
    /// <param name="kind">What to queue systems as; null to queue none yet.</param>
    /// <returns>Whether any were queued.</returns>
    public Task<bool> KeepUpAsync(
        Transaction transaction,
        FleetModel model,
        SystemRules rules,
        IEnumerable<SystemState> judged,
        ChangeKind? kind
    ) => model.GoesByState ? ByStateAsync(transaction, model, rules, judged, kind) : AllAsync(transaction, model, kind);

    // One forecast for each distinct state. Its systems are read only if its risk has crossed a threshold.
    private static async Task<bool> ByStateAsync(
        Transaction transaction,
        FleetModel model,
        SystemRules rules,
        IEnumerable<SystemState> judged,
        ChangeKind? kind
    )
    {
        Dictionary<long, int> before = [];
        await transaction.ForEachAsync(
            "SELECT unnest(out_masks), unnest(bands) FROM bands WHERE fleet_id = $1",
            [model.FleetId],
            row => before[row.GetInt64(0)] = row.GetInt32(1)
        );

        Dictionary<long, int> bands = [];
        List<long> moved = [];
        SystemState[] entering =
        [
            .. judged.Where(state => state.IsExposed(model.Fleet)).DistinctBy(state => state.OutSet.Mask),
        ];
        foreach (
            (int i, SystemState state) in entering
                .Concat(model.RunningStates)
                .Index()
                .DistinctBy(state => state.Item.OutSet)
        )
        {
            long mask = (long)state.OutSet.Mask;
            int band = SystemRules.Band(model.Fleet.Alerts, rules.Probability(state));

            // A state that is new has no systems but those that come through the queue.
            bool holds = before.TryGetValue(mask, out int old) ? old == band : i < entering.Length;
            bands[mask] = holds || kind is not null ? band : Mixed;
            if (!holds && kind is not null)
            {
                moved.Add(mask);
            }
        }

        // A state that this model lacks may be newer than the model. They are forgotten only when many have piled up.
        if (before.Count < (2 * bands.Count) + 64)
        {
            bands = bands.UnionBy(before, state => state.Key).ToDictionary();
        }

        if (bands.Count != before.Count || bands.Except(before).Any())
        {
            await transaction.ExecuteAsync(
                "INSERT INTO bands (fleet_id, out_masks, bands) VALUES ($1, $2, $3) ON CONFLICT (fleet_id) DO UPDATE SET out_masks = $2, bands = $3",
                model.FleetId,
                bands.Keys.ToArray(),
                bands.Values.ToArray()
            );
        }

        if (moved.Count > 0)
        {
            await ChangeQueue.SweepAsync(transaction, model.FleetId, kind!.Value, [.. moved]);
        }

        return moved.Count > 0;
    }

    // Every running system, with rests between sweeps that grow with their length.
    private async Task<bool> AllAsync(Transaction transaction, FleetModel model, ChangeKind? kind)
    {
        if (kind is null)
        {
            return false;
        }

        DateTimeOffset now = clock.GetUtcNow();
        if (last is var (revision, start, ended))
        {
            DateTimeOffset end = ended ?? now;
            last = (revision, start, end);
            bool moved = revision != model.Revision;
            TimeSpan rest = TimeSpan.FromSeconds(
                Math.Clamp((moved ? 2 : 20) * (end - start).TotalSeconds, 0.5, moved ? 30 : 300)
            );
            if ((!moved && model.Fleet.Clock == FleetClock.Event) || now - end < rest)
            {
                return false;
            }
        }

        await ChangeQueue.SweepAsync(transaction, model.FleetId, kind.Value, null);
        if (!model.Fleet.Ageing)
        {
            await transaction.ExecuteAsync(
                "UPDATE bands SET bands = array_fill($2, ARRAY[cardinality(bands)]) WHERE fleet_id = $1",
                model.FleetId,
                Mixed
            );
        }

        last = (model.Revision, now, null);
        return true;
    }
}
