using EsosStream.Storage.Schema;
using Microsoft.EntityFrameworkCore;
using Npgsql;

namespace EsosStream.Storage;

/// <summary>What an advisory lock guards. Other releases take the same numbers.</summary>
internal enum Guard
{
    Setup = 0x65736f00,
    Fleet,
    Judge,
    Analyst,
    Destination,
    Janitor,
}

/// <summary>One transaction, open to both EF Core and plain SQL. Disposing it without a commit rolls it back.</summary>
internal sealed class Transaction(
    NpgsqlConnection connection,
    NpgsqlTransaction transaction,
    CancellationToken cancellation
) : IAsyncDisposable
{
    private EsosDb? db;

    public CancellationToken Cancellation => cancellation;

    public EsosDb Db
    {
        get
        {
            if (db is null)
            {
                db = EsosDb.On(connection);
                db.Database.UseTransaction(transaction);
            }

            return db;
        }
    }

    /// <summary>Values are always parameters, $1 and up.</summary>
    public NpgsqlCommand Command(string sql, params object?[] values)
    {
        var command = new NpgsqlCommand(sql, connection);
        foreach (object? value in values)
        {
            command.Parameters.Add(new NpgsqlParameter { Value = value ?? DBNull.Value });
        }

        return command;
    }

    public async Task<int> ExecuteAsync(string sql, params object?[] values)
    {
        await using NpgsqlCommand command = Command(sql, values);
        return await command.ExecuteNonQueryAsync(cancellation);
    }

    public async Task ForEachAsync(string sql, object?[] values, Action<NpgsqlDataReader> row)
    {
        await using NpgsqlCommand command = Command(sql, values);
        await using NpgsqlDataReader reader = await command.ExecuteReaderAsync(cancellation);
        while (await reader.ReadAsync(cancellation))
        {
            row(reader);
        }
    }

    public async Task<List<T>> QueryAsync<T>(string sql, object?[] values, Func<NpgsqlDataReader, T> row)
    {
        List<T> rows = [];
        await ForEachAsync(sql, values, reader => rows.Add(row(reader)));
        return rows;
    }

    public async Task<T> ScalarAsync<T>(string sql, params object?[] values) =>
        (await QueryAsync(sql, values, row => row.GetFieldValue<T>(0))).Single();

    public NpgsqlBinaryImporter Copy(string target) =>
        connection.BeginBinaryImport($"COPY {target} FROM STDIN (FORMAT BINARY)");

    public Task LockAsync(Guard guard, string name, bool shared = false) =>
        ExecuteAsync($"SELECT pg_advisory_xact_lock{(shared ? "_shared" : "")}($1, hashtext($2))", (int)guard, name);

    public Task<bool> TryLockAsync(Guard guard, string name) =>
        ScalarAsync<bool>("SELECT pg_try_advisory_xact_lock($1, hashtext($2))", (int)guard, name);

    /// <summary>
    /// For statements that look up a list of keys. Tables grow faster than the planner's statistics during a load, and
    /// it would scan them. This also takes row locks in the order of the list, and lets a queue's index skip its dead rows.
    /// </summary>
    public Task PreferIndexesAsync() =>
        ExecuteAsync(
            "SET LOCAL enable_hashjoin = off; SET LOCAL enable_mergejoin = off; SET LOCAL enable_seqscan = off; SET LOCAL enable_bitmapscan = off"
        );

    public Task CommitAsync() => transaction.CommitAsync(cancellation);

    public async ValueTask DisposeAsync()
    {
        db?.Dispose();
        await connection.DisposeAsync();
    }
}
