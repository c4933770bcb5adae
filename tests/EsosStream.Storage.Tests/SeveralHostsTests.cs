using EsosStream.Testing;

namespace EsosStream.Storage.Tests;

public class SeveralHostsTests
{
    [Fact]
    public async Task A_connection_that_a_restart_broke_does_not_shut_others_out_of_the_primary()
    {
        await using ReplicatedPostgres postgres = await ReplicatedPostgres.StartAsync();

        // So long that waiting for the hosts to be tried again cannot pass for the cure.
        await using var database = new Database($"{postgres.ConnectionString};Host Recheck Seconds=3600");
        await using Transaction broken = await database.SnapshotAsync(default);
        await ServerState.IsReadOnlyAsync(broken);
        await postgres.CrashAsync();
        await postgres.RestartAsync();
        await Assert.ThrowsAnyAsync<Exception>(() => ServerState.IsReadOnlyAsync(broken));

        Assert.False(await database.ReadAsync(ServerState.IsReadOnlyAsync, default));
    }

    [Fact]
    public async Task With_no_primary_the_error_names_each_host_that_did_not_answer()
    {
        await using ReplicatedPostgres postgres = await ReplicatedPostgres.StartAsync();
        await using var database = new Database(postgres.ConnectionString);
        await postgres.CrashAsync();

        DatabaseError error = DatabaseError.Of(
            await Assert.ThrowsAnyAsync<Exception>(() => database.ReadAsync(ServerState.IsReadOnlyAsync, default))
        );

        Assert.Equal(DatabaseErrorKind.Outage, error.Kind);
        Assert.StartsWith("None of the hosts is a primary that answers: ", error.Cause, StringComparison.Ordinal);
        Assert.Contains(postgres.PrimaryHost, error.Cause, StringComparison.Ordinal);
        Assert.Contains(postgres.StandbyHost, error.Cause, StringComparison.Ordinal);
    }
}
