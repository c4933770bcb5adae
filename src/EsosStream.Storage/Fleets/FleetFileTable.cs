namespace EsosStream.Storage.Fleets;

/// <summary>The fleet files that have been in force, in the order in which they came.</summary>
public static class FleetFileTable
{
    /// <summary>Null unless this file was once in force, and one that came later is now.</summary>
    /// <returns>When a worker last ran under that later file.</returns>
    public static Task<DateTime?> SuccessorLastSeenAsync(Transaction transaction, string fingerprint) =>
        transaction.ScalarAsync<DateTime?>(
            """
            SELECT max(later.last_seen) FROM fleet_files this JOIN fleet_files later ON later.rank > this.rank
            WHERE this.fingerprint = $1 AND later.fingerprint IN (SELECT fingerprint FROM fleets)
            """,
            fingerprint
        );

    /// <summary>A file that is new comes after all others.</summary>
    /// <param name="asLatest">Whether a known one does so too.</param>
    public static void Add(Transaction transaction, string fingerprint, bool asLatest) =>
        transaction.Enqueue(
            """
            INSERT INTO fleet_files (fingerprint, rank, last_seen) SELECT $1, coalesce(max(rank), 0) + 1, now()
            FROM fleet_files
            ON CONFLICT (fingerprint) DO UPDATE SET rank = excluded.rank WHERE $2
            """,
            fingerprint,
            asLatest
        );

    public static void NoteInUse(Transaction transaction, string fingerprint) =>
        transaction.Enqueue("UPDATE fleet_files SET last_seen = clock_timestamp() WHERE fingerprint = $1", fingerprint);
}
