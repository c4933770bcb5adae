namespace EsosStream.Storage.Fleets;

/// <summary>A stored result: the revision of the statistics that it was made from, and how long ago.</summary>
public sealed record Stamp(long Revision, TimeSpan Age);

/// <summary>
/// Each fleet's latest analysis, as JSON. A release reads only its own, so the form is free to change.
/// </summary>
public static class AnalysisTable
{
    // The first release wrote its bare version here.
    private static readonly string Release = $"{typeof(AnalysisTable).Assembly.GetName().Version}/2";

    public static async Task<string?> ReadAsync(Transaction transaction, int fleetId) =>
        (
            await transaction.QueryAsync(
                "SELECT body FROM analyses WHERE fleet_id = $1 AND release = $2",
                [fleetId, Release],
                row => row.GetString(0)
            )
        ).SingleOrDefault();

    public static async Task<Stamp?> StampAsync(Transaction transaction, int fleetId) =>
        (
            await transaction.QueryAsync(
                "SELECT revision, now() - at FROM analyses WHERE fleet_id = $1 AND release = $2",
                [fleetId, Release],
                row => new Stamp(row.GetInt64(0), row.GetFieldValue<TimeSpan>(1))
            )
        ).SingleOrDefault();

    /// <summary>By fleet id, when each was written.</summary>
    public static async Task<Dictionary<int, DateTime>> TimesAsync(Transaction transaction) =>
        (
            await transaction.QueryAsync("SELECT fleet_id, at FROM analyses", [], row =>
                (row.GetInt32(0), row.GetDateTime(1))
            )
        ).ToDictionary();

    public static void Write(Transaction transaction, int fleetId, long revision, string json) =>
        transaction.Enqueue(
            """
            INSERT INTO analyses (fleet_id, revision, at, release, body) VALUES ($1, $2, clock_timestamp(), $3, $4)
            ON CONFLICT (fleet_id) DO UPDATE SET revision = $2, at = excluded.at, release = $3, body = $4
            """,
            fleetId,
            revision,
            Release,
            json
        );
}
