using System.Text.Json;
using EsosStream.Monitoring;
using EsosStream.Monitoring.Alerts;
using EsosStream.Monitoring.Analysis;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Forecasts;
using EsosStream.Monitoring.Quality;
using EsosStream.Monitoring.Timelines;
using EsosStream.Storage.Alerts;
using EsosStream.Storage.Fleets;
using Microsoft.EntityFrameworkCore;

namespace EsosStream.Storage.Upkeep;

/// <summary>What a pass over a fleet's events found.</summary>
/// <param name="AsOf">In ticks.</param>
public sealed record Findings(double AsOf, FleetAnalysis Analysis, IReadOnlyList<Finding> DataQuality)
{
    /// <summary>Null before the first pass.</summary>
    public static async Task<Findings?> ReadAsync(Database database, FleetModel model, CancellationToken cancellation)
    {
        await using Transaction snapshot = await database.SnapshotAsync(cancellation);
        int id = model.FleetId;
        string? body = await snapshot
            .Db.Analyses.Where(row => row.FleetId == id && row.Release == FleetAnalyst.Release)
            .Select(row => row.Body)
            .SingleOrDefaultAsync(cancellation);
        return body is null ? null : JsonSerializer.Deserialize<Findings>(body, Json.Options);
    }
}

/// <summary>The work that needs a fleet's events or a simulation, and so stays off the ingest path: fits, tests and the alerts that follow from them.</summary>
public sealed class FleetAnalyst(FleetStore store, Fleet fleet, TimeProvider clock)
{
    /// <summary>Findings are worked out again by each release, so their stored form is free to change.</summary>
    internal static readonly string Release = typeof(FleetAnalyst).Assembly.GetName().Version!.ToString();

    /// <summary>On a wall clock, time alone changes the findings, slowly.</summary>
    private static readonly TimeSpan StaleAfter = TimeSpan.FromMinutes(10);

    /// <summary>More would come from the pool that ingest and judging run on.</summary>
    private static readonly AnalysisOptions OneThread = new(Threads: 1);

    private TimeSpan cost;
    private DateTimeOffset? waitingSince;

    /// <summary>Returns the alerts that it raised or resolved; null if there was nothing to do, or another worker is doing it.</summary>
    public async Task<IReadOnlyList<Alert>?> AnalyseAsync(CancellationToken cancellation)
    {
        await using Transaction turn = await store.Database.WriteAsync(cancellation);
        StoredFleet stored = await store.ReadAsync(turn, fleet);
        if (!await turn.TryLockAsync(Guard.Analyst, fleet.Name) || !await IsDueAsync(turn, stored))
        {
            return null;
        }

        await turn.ExecuteAsync("SET LOCAL idle_in_transaction_session_timeout = 0");
        long start = clock.GetTimestamp();
        var book = new AlertBook(turn, stored.Id);
        string[] shifted =
        [
            .. (await book.ReadFleetAsync())
                .Keys.Where(key => key.Name == AlertName.HazardShift)
                .Select(key => key.Component),
        ];
        (BaselineFit fit, Findings findings, IReadOnlyList<HazardShift> shifts) = await FleetSnapshot.UseAsync(
            store,
            fleet,
            clock.GetUtcNow(),
            (history, _) => Study(history, shifted, cancellation),
            cancellation
        );
        long revision = stored.Row.Revision;
        if (JsonSerializer.Serialize(fit, Json.Options) != JsonSerializer.Serialize(stored.Fit, Json.Options))
        {
            await Refit.ApplyAsync(store, fleet, fit, cancellation);
            revision++;
        }

        await turn.LockAsync(Guard.Judge, fleet.Name);
        await store.ReadAsync(turn, fleet);
        var rules = new FleetRules(fleet, await book.ReadFleetAsync(), clock.GetUtcNow().UtcDateTime);
        book.Add(AlertBook.WholeFleet, [.. rules.Order(findings.Analysis), .. rules.Shifts(shifts)]);
        await turn.ExecuteAsync(
            """
            INSERT INTO analyses (fleet_id, revision, at, release, body) VALUES ($1, $2, clock_timestamp(), $3, $4)
            ON CONFLICT (fleet_id) DO UPDATE SET revision = $2, at = excluded.at, release = $3, body = $4
            """,
            stored.Id,
            revision,
            Release,
            JsonSerializer.Serialize(findings, Json.Options)
        );
        IReadOnlyList<Alert> alerts = await book.SaveAsync();
        await turn.CommitAsync();
        (cost, waitingSince) = (clock.GetElapsedTime(start), null);
        return alerts;
    }

    private static (BaselineFit, Findings, IReadOnlyList<HazardShift>) Study(
        FleetHistory history,
        string[] shifted,
        CancellationToken cancellation
    )
    {
        BaselineFit fit = BaselineFitter.Fit(history, cancellation);
        var findings = new Findings(
            history.AsOf.Ticks,
            FleetAnalysis.Run(history, fit, OneThread, cancellation),
            DataQuality.Of(history)
        );
        return (fit, findings, HazardShift.Detect(history, history.Fleet.BaselinesAt(fit), shifted));
    }

    private async Task<bool> IsDueAsync(Transaction turn, StoredFleet stored)
    {
        (long Revision, TimeSpan Age)[] last =
        [
            .. await turn.QueryAsync(
                "SELECT revision, now() - at FROM analyses WHERE fleet_id = $1 AND release = $2",
                [stored.Id, Release],
                row => (row.GetInt64(0), row.GetFieldValue<TimeSpan>(1))
            ),
        ];
        (long revision, TimeSpan age) = last is [var only] ? only : (-1, TimeSpan.Zero);
        if (revision == stored.Row.Revision)
        {
            return fleet.Clock == FleetClock.Wall && age > StaleAfter && age > 50 * cost;
        }

        // A tenth of the time while events flow, and up to half once they pause. Half a history can show a shift that
        // the whole does not, so a load is waited out, unless it never ends.
        bool flowing = clock.GetUtcNow() - stored.Row.LastReceived < TimeSpan.FromSeconds(1);
        if (last is not [] && age < (flowing ? (9 * cost) + TimeSpan.FromSeconds(5) : cost))
        {
            return false;
        }

        waitingSince = (await ChangeQueue.SurveyAsync(turn, stored.Id)).HeldFor is null
            ? null
            : waitingSince ?? clock.GetUtcNow();
        return !(clock.GetUtcNow() - waitingSince < StaleAfter);
    }
}
