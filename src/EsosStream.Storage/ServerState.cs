namespace EsosStream.Storage;

/// <summary>What the server says of itself.</summary>
public static class ServerState
{
    public static Task<bool> IsReadOnlyAsync(Transaction transaction) =>
        transaction.ScalarAsync<bool>(
            "SELECT pg_is_in_recovery() OR current_setting('default_transaction_read_only')::bool"
        );

    /// <summary>Whether a commit of ours has waited so long for a synchronous standby.</summary>
    public static Task<bool> WaitsForStandbyAsync(Transaction transaction, TimeSpan longerThan) =>
        transaction.ScalarAsync<bool>(
            """
            SELECT EXISTS (
                SELECT FROM pg_stat_activity
                WHERE datname = current_database() AND wait_event = 'SyncRep' AND query_start < now() - $1)
            """,
            longerThan
        );
}
