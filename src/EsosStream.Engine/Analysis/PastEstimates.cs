using System.Text.Json;
using EsosStream.Engine.Fleets;
using EsosStream.Monitoring;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Reports;
using EsosStream.Storage;
using EsosStream.Storage.Fleets;

namespace EsosStream.Engine.Analysis;

/// <summary>A fleet's estimates as they were at one time.</summary>
/// <param name="Estimates">The multipliers of each component and level.</param>
public sealed record PastEstimates(DateTime AsOf, IReadOnlyList<EstimateRow> Estimates)
{
    private const int MostKept = 200;

    /// <summary>Newest first.</summary>
    internal static async Task<Page<PastEstimates>> ListAsync(
        Transaction snapshot,
        int fleetId,
        long? before,
        int limit
    )
    {
        List<(long Id, string Json)> rows = await PastEstimatesTable.ListAsync(snapshot, fleetId, before, limit + 1);
        return Page.Of(
            rows,
            limit,
            row => JsonSerializer.Deserialize<PastEstimates>(row.Json, Json.Options)!,
            row => row.Id
        );
    }

    /// <summary>Notes the present estimates if that is due. Returns whether no change is left to note.</summary>
    internal static async Task<bool> NoteAsync(FleetStore store, LiveModel live, CancellationToken cancellation)
    {
        Fleet fleet = live.Fleet;
        await using Transaction transaction = await store.Database.WriteAsync(cancellation);
        if (!await transaction.TryLockAsync(LockKind.Retention, $"estimates/{fleet.Name}"))
        {
            return false;
        }

        StoredFleet stored = await store.ReadAsync(transaction, fleet);
        Stamp? last = await PastEstimatesTable.LatestAsync(transaction, stored.Id);
        if (!IsDue(stored, last))
        {
            return stored.Row.Events == 0 || last?.Revision == stored.Row.Revision;
        }

        FleetModel model = await live.CurrentAsync(forecasts: false, cancellation);
        var now = new PastEstimates(model.AsOf.ToUtc(), model.ToReport().Estimates);
        PastEstimatesTable.Add(
            transaction,
            stored.Id,
            model.Stored.Row.Revision,
            JsonSerializer.Serialize(now, Json.Options),
            MostKept
        );
        await transaction.CommitAsync();
        return true;
    }

    private static bool IsDue(StoredFleet stored, Stamp? last)
    {
        if (stored.Row.Events == 0 || stored.FitAge().HasStaleBaselines)
        {
            return false;
        }

        if (last is null)
        {
            return true;
        }

        if (last.Revision == stored.Row.Revision)
        {
            return stored.Fleet.Clock == FleetClock.Wall && last.Age > TimeSpan.FromHours(1);
        }

        // A larger fleet's estimates move more slowly.
        return last.Age > TimeSpan.FromSeconds(3 + (stored.Row.Events / 50_000));
    }
}
