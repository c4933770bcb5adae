using EsosStream.Testing;

namespace EsosStream.Storage.Tests;

public class DatabaseErrorTests
{
    [Theory]
    [InlineData("SELECT 1 / 0", DatabaseErrorKind.Statement)]
    [InlineData("SELECT * FROM no_such_table", DatabaseErrorKind.Statement)]
    [InlineData("SELECT 70000::smallint", DatabaseErrorKind.Statement)]
    [InlineData("DO $$ BEGIN RAISE disk_full; END $$", DatabaseErrorKind.Statement)]
    [InlineData("DO $$ BEGIN RAISE insufficient_privilege; END $$", DatabaseErrorKind.Refusal)]
    [InlineData("DO $$ BEGIN RAISE read_only_sql_transaction; END $$", DatabaseErrorKind.Outage)]
    [InlineData("SELECT pg_terminate_backend(pg_backend_pid())", DatabaseErrorKind.Outage)]
    public async Task Only_a_server_that_is_away_counts_as_an_outage(string sql, DatabaseErrorKind expected)
    {
        await using var database = new Database(await Servers.NewDatabaseAsync());

        Exception error = await Assert.ThrowsAnyAsync<Exception>(() =>
            database.CommitAsync(transaction => transaction.Enqueue(sql), default)
        );

        Assert.Equal(expected, DatabaseError.Of(error).Kind);
    }

    [Fact]
    public void An_error_of_our_own_is_not_the_databases() =>
        Assert.False(DatabaseError.CameFromDatabase(new InvalidOperationException("bug", new FormatException())));
}
