using EsosStream.Monitoring.Analysis;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Time;
using EsosStream.Storage.Schema;
using Npgsql;

namespace EsosStream.Storage.Fleets;

/// <summary>What one transaction adds to a fleet's row.</summary>
/// <param name="StatisticsChanged">Whether an event was folded, or retracted.</param>
/// <param name="Received">Whether anything arrived from outside.</param>
public sealed record FleetAdvance(
    Evidence Added,
    Instant? LatestEvent,
    Instant? LatestHeartbeat,
    bool StatisticsChanged,
    bool Received
)
{
    /// <summary>The latest event or heartbeat that shows the fleet to have been watched.</summary>
    public Instant? Watched { get; init; }
}

/// <summary>The row of each fleet. Nearly every transaction starts with it, so these go around EF.</summary>
public static class FleetTable
{
    private const string Select = """
        SELECT id, name, design, fingerprint, component_ids, fit, next_fit, fit_events, fit_failures, generation,
               revision, events, failures, latest, last_received, created, effects_version, watched
        FROM fleets
        """;

    public static async Task<FleetRow?> FindAsync(Transaction transaction, string name) =>
        (await transaction.QueryAsync($"{Select} WHERE name = $1", [name], ReadRow)).SingleOrDefault();

    public static Task<List<FleetRow>> AllAsync(Transaction transaction) =>
        transaction.QueryAsync($"{Select} ORDER BY name", [], ReadRow);

    /// <summary>
    /// Adds the fleet, or puts it under this fleet file. Format 1 kept no count of failures, so that is made here.
    /// </summary>
    public static void Register(
        Transaction transaction,
        Fleet fleet,
        string fingerprint,
        IEnumerable<string> componentIds
    ) =>
        transaction.Enqueue(
            """
            INSERT INTO fleets
                (name, design, fingerprint, component_ids, generation, revision, effects_version, events, failures, created)
            VALUES ($1, $2, $3, $4, 0, 0, 0, 0, 0, now())
            ON CONFLICT (name) DO UPDATE SET design = $2, fingerprint = $3, component_ids = $4,
                revision = fleets.revision + 1,
                failures = (SELECT coalesce(sum(t.failures), 0) FROM tallies t WHERE fleet_id = fleets.id)
            """,
            fleet.Name,
            StoredDesign.Of(fleet).ToJson(),
            fingerprint,
            componentIds.ToArray()
        );

    public static void Retire(Transaction transaction, int fleetId) =>
        transaction.Enqueue("UPDATE fleets SET fingerprint = '' WHERE id = $1", fleetId);

    /// <summary>Takes the row's lock, for which all writers of the fleet queue.</summary>
    /// <returns>The latest event or heartbeat that the row now notes.</returns>
    public static async Task<Instant?> AdvanceAsync(Transaction transaction, int fleetId, FleetAdvance advance)
    {
        DateTime? latest = await transaction.ScalarAsync<DateTime?>(
            """
            UPDATE fleets SET
                events = events + $2,
                failures = failures + $3,
                latest = greatest(latest, $4::timestamptz, $5::timestamptz),
                watched = greatest(watched, $8::timestamptz),
                revision = revision + ($6 OR coalesce($5::timestamptz > coalesce(latest, '-infinity'), false))::int,
                last_received = CASE WHEN $7 THEN now() ELSE last_received END
            WHERE id = $1 RETURNING latest
            """,
            fleetId,
            advance.Added.Events,
            advance.Added.Failures,
            advance.LatestEvent?.ToUtc(),
            advance.LatestHeartbeat?.ToUtc(),
            advance.StatisticsChanged,
            advance.Received,
            advance.Watched?.ToUtc()
        );
        return latest is { } time ? Instant.From(time) : null;
    }

    public static void SetLatest(Transaction transaction, int fleetId, Instant? latest) =>
        transaction.Enqueue(
            """
            UPDATE fleets SET latest = $2::timestamptz, revision = revision + 1,
                watched = CASE WHEN watched < $2 THEN watched ELSE $2 END
            WHERE id = $1
            """,
            fleetId,
            latest?.ToUtc()
        );

    public static void SetRebuilt(Transaction transaction, int fleetId, Evidence evidence, Instant? latest) =>
        transaction.Enqueue(
            """
            UPDATE fleets SET events = $2, failures = $3, latest = $4::timestamptz, generation = generation + 1,
                revision = revision + 1
            WHERE id = $1
            """,
            fleetId,
            evidence.Events,
            evidence.Failures,
            latest?.ToUtc()
        );

    /// <summary>Marks the fit as not made under the present design, and gives up a refit that is under way.</summary>
    /// <param name="keepParameters">Whether the old ones serve until there are new.</param>
    public static void InvalidateFit(Transaction transaction, int fleetId, bool keepParameters) =>
        transaction.Enqueue(
            """
            UPDATE fleets SET fit = CASE WHEN $2 THEN fit END, next_fit = null, fit_events = null, fit_failures = null
            WHERE id = $1
            """,
            fleetId,
            keepParameters
        );

    /// <summary>Returns the new generation.</summary>
    public static Task<long> BeginRefitAsync(Transaction transaction, int fleetId, BaselineFit fit) =>
        transaction.ScalarAsync<long>(
            "UPDATE fleets SET next_fit = $2, generation = generation + 1 WHERE id = $1 RETURNING generation",
            fleetId,
            StoredFleet.Serialise(fit)
        );

    public static void FinishRefit(Transaction transaction, int fleetId)
    {
        transaction.Enqueue(
            "UPDATE tallies SET exposure = next_exposure, next_exposure = '{}' WHERE fleet_id = $1",
            fleetId
        );
        transaction.Enqueue(
            """
            UPDATE fleets SET fit = next_fit, next_fit = null, generation = generation + 1, revision = revision + 1
            WHERE id = $1
            """,
            fleetId
        );
    }

    public static void SetFitEvidence(Transaction transaction, int fleetId, Evidence evidence) =>
        transaction.Enqueue(
            "UPDATE fleets SET fit_events = $2, fit_failures = $3 WHERE id = $1",
            fleetId,
            evidence.Events,
            evidence.Failures
        );

    private static FleetRow ReadRow(NpgsqlDataReader row) =>
        new(
            Id: row.GetInt32(0),
            Name: row.GetString(1),
            Design: row.GetString(2),
            Fingerprint: row.GetString(3),
            ComponentIds: row.GetFieldValue<string[]>(4),
            Fit: row[5] as string,
            NextFit: row[6] as string,
            FitEvents: row[7] as long?,
            FitFailures: row[8] as long?,
            Generation: row.GetInt64(9),
            Revision: row.GetInt64(10),
            EffectsVersion: row.GetInt64(16),
            Events: row.GetInt64(11),
            Failures: row.GetInt64(12),
            Latest: row[13] as DateTime?,
            Watched: row[17] as DateTime?,
            LastReceived: row[14] as DateTime?,
            Created: row.GetDateTime(15)
        );
}
