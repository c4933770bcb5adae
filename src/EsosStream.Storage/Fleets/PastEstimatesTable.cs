namespace EsosStream.Storage.Fleets;

/// <summary>A fleet's estimates as they were at earlier times, as JSON.</summary>
public static class PastEstimatesTable
{
    /// <summary>Newest first.</summary>
    public static Task<List<(long Id, string Json)>> ListAsync(
        Transaction transaction,
        int fleetId,
        long? before,
        int count
    ) =>
        transaction.QueryAsync(
            "SELECT id, body FROM past_estimates WHERE fleet_id = $1 AND id < $2 ORDER BY id DESC LIMIT $3",
            [fleetId, before ?? long.MaxValue, count],
            row => (row.GetInt64(0), row.GetString(1))
        );

    public static async Task<Stamp?> LatestAsync(Transaction transaction, int fleetId) =>
        (
            await transaction.QueryAsync(
                "SELECT revision, now() - at FROM past_estimates WHERE fleet_id = $1 ORDER BY id DESC LIMIT 1",
                [fleetId],
                row => new Stamp(row.GetInt64(0), row.GetFieldValue<TimeSpan>(1))
            )
        ).SingleOrDefault();

    /// <param name="most">
    /// Beyond this many, every other one of the older half goes: the record thins out with age.
    /// </param>
    public static void Add(Transaction transaction, int fleetId, long revision, string json, int most)
    {
        transaction.Enqueue(
            "INSERT INTO past_estimates (fleet_id, revision, at, body) VALUES ($1, $2, now(), $3)",
            fleetId,
            revision,
            json
        );
        transaction.Enqueue(
            """
            DELETE FROM past_estimates WHERE id IN (
                SELECT id FROM (
                    SELECT id, row_number() OVER (ORDER BY id) n, count(*) OVER () total FROM past_estimates
                    WHERE fleet_id = $1
                ) kept
                WHERE total > $2 AND n <= total / 2 AND n % 2 = 0
            )
            """,
            fleetId,
            most
        );
    }

    public static void Clear(Transaction transaction, int fleetId) =>
        transaction.Enqueue("DELETE FROM past_estimates WHERE fleet_id = $1", fleetId);

    public static void Trim(Transaction transaction, TimeSpan age) =>
        transaction.Enqueue("DELETE FROM past_estimates WHERE at < now() - $1", age);
}
