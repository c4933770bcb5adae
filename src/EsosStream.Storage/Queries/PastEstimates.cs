using System.Text.Json;
using EsosStream.Monitoring;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Reports;
using EsosStream.Storage.Fleets;
using Microsoft.EntityFrameworkCore;

namespace EsosStream.Storage.Queries;

/// <summary>A fleet's estimates as they were at one time.</summary>
public sealed record PastEstimates(DateTime AsOf, IReadOnlyList<EstimateRow> Estimates)
{
    /// <summary>Beyond this many, every other one of the older half goes, so that the record thins out with age.</summary>
    private const int Most = 200;

    /// <summary>Newest first.</summary>
    public static async Task<Page<PastEstimates>> ListAsync(
        FleetStore store,
        Fleet fleet,
        long? before,
        int limit,
        CancellationToken cancellation
    )
    {
        await using Transaction snapshot = await store.Database.SnapshotAsync(cancellation);
        int id = (await store.ReadAsync(snapshot, fleet)).Id;
        var rows = await snapshot
            .Db.PastEstimates.Where(row => row.FleetId == id && (before == null || row.Id < before))
            .OrderByDescending(row => row.Id)
            .Take(limit + 1)
            .Select(row => new { row.Id, row.Body })
            .ToListAsync(cancellation);
        return Page.Of(
            rows,
            limit,
            row => JsonSerializer.Deserialize<PastEstimates>(row.Body, Json.Options)!,
            row => row.Id
        );
    }

    /// <summary>Notes the present estimates if events have changed them, or an hour on the wall clock has. Returns whether it did.</summary>
    public static async Task<bool> NoteAsync(FleetStore store, LiveModel live, CancellationToken cancellation)
    {
        Fleet fleet = live.Fleet;
        await using Transaction transaction = await store.Database.WriteAsync(cancellation);
        StoredFleet stored = await store.ReadAsync(transaction, fleet);
        if (
            stored.Row.Events == 0
            || !await transaction.TryLockAsync(Guard.Janitor, $"estimates/{fleet.Name}")
            || await transaction.ScalarAsync<bool>(
                """
                SELECT EXISTS (SELECT FROM past_estimates WHERE fleet_id = $1 AND (at > now() - $4 OR (revision = $2 AND ($3 OR at > now() - interval '1 hour'))))
                """,
                stored.Id,
                stored.Row.Revision,
                fleet.Clock == FleetClock.Event,
                TimeSpan.FromSeconds(3 + (stored.Row.Events / 50_000))
            )
        )
        {
            return false;
        }

        FleetModel model = await live.CurrentAsync(forecasts: false, cancellation);
        var now = new PastEstimates(
            model.AsOf.ToUtc(),
            FleetReport.Compose(fleet, model.AsOf, model.Tallies, model.Fit, null).Estimates
        );
        await transaction.ExecuteAsync(
            "INSERT INTO past_estimates (fleet_id, revision, at, body) VALUES ($1, $2, now(), $3)",
            stored.Id,
            model.Revision,
            JsonSerializer.Serialize(now, Json.Options)
        );
        await transaction.ExecuteAsync(
            """
            DELETE FROM past_estimates WHERE id IN (
                SELECT id FROM (SELECT id, row_number() OVER (ORDER BY id) n, count(*) OVER () total FROM past_estimates WHERE fleet_id = $1) kept
                WHERE total > $2 AND n <= total / 2 AND n % 2 = 0
            )
            """,
            stored.Id,
            Most
        );
        await transaction.CommitAsync();
        return true;
    }
}
