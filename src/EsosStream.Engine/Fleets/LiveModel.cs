using EsosStream.Monitoring.Analysis;
using EsosStream.Monitoring.Fleets;
using EsosStream.Storage;
using EsosStream.Storage.Fleets;

namespace EsosStream.Engine.Fleets;

/// <summary>A fleet's latest model, shared by its lanes, the API and the metrics. One is made at a time.</summary>
public sealed class LiveModel(FleetStore store, Fleet fleet, TimeProvider clock) : IDisposable
{
    private readonly Gate renewing = new(1);
    private readonly WorkCost cost = new();
    private volatile Kept? latest;
    private volatile KeptFit? fit;

    public Fleet Fleet => fleet;

    /// <summary>Reflects every event that was folded before the call, unless models of this fleet are costly.</summary>
    /// <param name="forecasts">Whether the caller will forecast; if not, it does not wait for the posterior.</param>
    public async Task<FleetModel> CurrentAsync(bool forecasts, CancellationToken cancellation)
    {
        StoredFleet stored;
        await using (Transaction snapshot = await store.Database.SnapshotAsync(cancellation))
        {
            stored = await store.ReadAsync(snapshot, fleet);
            if (!forecasts && !AgeAt(stored).IsCostly)
            {
                return await ReadAsync(snapshot, stored);
            }
        }

        return await KeepOrRenewAsync(stored, age => age.ServesRequests, cancellation);
    }

    public void Dispose() => renewing.Dispose();

    internal ModelAge AgeAt(StoredFleet now) => AgeOf(latest, now);

    /// <summary>As current as any, but for the time that has passed since its fleet's last turn.</summary>
    internal Task<FleetModel> ForSurveyAsync(StoredFleet stored, CancellationToken cancellation) =>
        KeepOrRenewAsync(stored, age => age.ServesSurveys, cancellation);

    /// <summary>One that is not stale.</summary>
    internal Task<FleetModel> ForAlertsAsync(StoredFleet stored, CancellationToken cancellation) =>
        KeepOrRenewAsync(stored, age => age.ForAlerts != Freshness.Stale, cancellation);

    /// <summary>One that is neither stale nor due.</summary>
    internal Task<FleetModel> FreshAsync(StoredFleet stored, CancellationToken cancellation) =>
        KeepOrRenewAsync(stored, age => age.ForAlerts == Freshness.Fresh, cancellation);

    private ModelAge AgeOf(Kept? kept, StoredFleet now)
    {
        if (kept is null)
        {
            return ModelAge.Missing;
        }

        return new(
            ModelAge.DriftBetween(kept.Model.Stored, now),
            clock.GetElapsedTime(kept.MadeAt),
            kept.Cost,
            store.Fleets.Count
        );
    }

    private Task<FleetModel> KeepOrRenewAsync(
        StoredFleet stored,
        Func<ModelAge, bool> serves,
        CancellationToken cancellation
    )
    {
        long askedAt = clock.GetTimestamp();
        Kept? before = latest;
        if (before is not null && serves(AgeOf(before, stored)))
        {
            return Task.FromResult(before.Model);
        }

        return renewing.RunAsync(
            async token =>
            {
                Kept? meanwhile = latest;
                bool willDo =
                    meanwhile is not null && (meanwhile.BegunAt > askedAt || serves(AgeOf(meanwhile, stored)));
                return willDo ? meanwhile!.Model : await RenewAsync(token);
            },
            cancellation
        );
    }

    private async Task<FleetModel> RenewAsync(CancellationToken cancellation)
    {
        long begunAt = clock.GetTimestamp();
        FleetModel model = await store.Database.ReadAsync(
            async snapshot => await ReadAsync(snapshot, await store.ReadAsync(snapshot, fleet)),
            cancellation
        );
        await Background.RunAsync(() => model.Forecaster).WaitAsync(cancellation);
        latest = new(model, begunAt, clock.GetTimestamp(), cost.Add(clock.GetElapsedTime(begunAt)));
        return model;
    }

    private async Task<FleetModel> ReadAsync(Transaction snapshot, StoredFleet stored)
    {
        KeptFit? known = fit;
        (int, long) version = (stored.Id, stored.Row.EffectsVersion);
        if (known is null || known.Version != version)
        {
            fit = known = new(version, await EffectsTable.ReadAsync(snapshot, stored));
        }

        // A new fleet file can take the baselines away, and leave the version as it is.
        return await FleetModel.ReadAsync(
            snapshot,
            stored,
            known.Fit with
            {
                Baselines = stored.Fit,
            },
            clock.GetUtcNow()
        );
    }

    private sealed record KeptFit((int Fleet, long Number) Version, FleetFit Fit);

    private sealed record Kept(FleetModel Model, long BegunAt, long MadeAt, TimeSpan Cost);
}
