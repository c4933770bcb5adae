using EsosStream.Storage.Schema;
using Microsoft.EntityFrameworkCore;
using Npgsql;

namespace EsosStream.Storage;

/// <summary>One transaction, open to both EF Core and plain SQL. Disposing it without a commit rolls it back.</summary>
/// <remarks>
/// A statement whose result nobody waits for is enqueued. It travels, in order, with the next query or the commit,
/// which then reports its errors. Methods that take a transaction and return no task work this way.
/// Values are always parameters, $1 and up.
/// </remarks>
public sealed class Transaction : IAsyncDisposable
{
    private readonly NpgsqlConnection connection;
    private readonly NpgsqlTransaction transaction;
    private readonly List<NpgsqlBatchCommand> enqueued = [];
    private readonly PlanReuse plans;
    private int enqueuedSelects;
    private bool prepares;
    private EsosDb? db;

    internal Transaction(
        NpgsqlConnection connection,
        NpgsqlTransaction transaction,
        PlanReuse plans,
        CancellationToken cancellation
    )
    {
        this.connection = connection;
        this.transaction = transaction;
        this.plans = plans;
        Cancellation = cancellation;
    }

    public CancellationToken Cancellation { get; }

    public void Lock(LockKind kind, string name) =>
        EnqueueSelect("SELECT pg_advisory_xact_lock($1, hashtext($2))", (int)kind, name);

    public void LockShared(LockKind kind, string name) =>
        EnqueueSelect("SELECT pg_advisory_xact_lock_shared($1, hashtext($2))", (int)kind, name);

    public Task<bool> TryLockAsync(LockKind kind, string name) =>
        ScalarAsync<bool>("SELECT pg_try_advisory_xact_lock($1, hashtext($2))", (int)kind, name);

    /// <summary>For a transaction that only holds a lock while long work goes on elsewhere.</summary>
    public void AllowIdling() => Enqueue("SET LOCAL idle_in_transaction_session_timeout = 0");

    /// <summary>
    /// For a transaction whose loss in a crash does no harm. Its commit waits for no disk or standby.
    /// </summary>
    public void AllowLoss() => Enqueue("SET LOCAL synchronous_commit = off");

    /// <summary>
    /// For statements that look up a list of keys. Tables grow faster than the planner's statistics during a load, and
    /// it would scan them. This also takes row locks in the order of the list, and lets a queue's index skip dead rows.
    /// </summary>
    /// <remarks>Only such transactions reuse plans, so that every plan that is kept was made this way.</remarks>
    public void PreferIndexes()
    {
        EnqueueSelect(
            """
            SELECT set_config('enable_hashjoin', 'off', true), set_config('enable_mergejoin', 'off', true),
                   set_config('enable_seqscan', 'off', true), set_config('enable_bitmapscan', 'off', true),
                   set_config('plan_cache_mode', $1, true)
            """,
            plans.IsPossible ? "force_generic_plan" : "auto"
        );
        prepares = plans.IsPossible;
        if (prepares && plans.HaveExpired(connection))
        {
            Enqueue("DISCARD PLANS");
        }
    }

    /// <summary>Runs the enqueued statements now.</summary>
    public async Task FlushAsync()
    {
        if (enqueued.Count > 0)
        {
            await using NpgsqlBatch batch = await TakePreparedAsync();
            await batch.ExecuteNonQueryAsync(Cancellation);
        }
    }

    public async Task CommitAsync()
    {
        await FlushAsync();

        // When its wait for a standby is cancelled, a commit succeeds with only a warning.
        bool unreplicated = false;
        void Note(object sender, NpgsqlNoticeEventArgs heard) =>
            unreplicated |= heard.Notice.Routine == "SyncRepWaitForLSN";
        connection.Notice += Note;
        await transaction.CommitAsync(Cancellation);
        connection.Notice -= Note;
        if (unreplicated)
        {
            throw new TimeoutException("The synchronous standby has not confirmed the commit");
        }
    }

    public async ValueTask DisposeAsync()
    {
        db?.Dispose();
        await connection.DisposeAsync();
    }

    /// <summary>For a statement that returns no rows.</summary>
    internal void Enqueue(string sql, params object?[] values)
    {
        var command = new NpgsqlBatchCommand(sql);
        AddParameters(command.Parameters, values);
        enqueued.Add(command);
    }

    /// <summary>For a <c>SELECT</c> that is run for its effect.</summary>
    internal void EnqueueSelect(string sql, params object?[] values)
    {
        Enqueue(sql, values);
        enqueuedSelects++;
    }

    /// <summary>Returns how many rows the statement changed.</summary>
    internal async Task<int> ExecuteAsync(string sql, params object?[] values)
    {
        Enqueue(sql, values);
        await using NpgsqlBatch batch = await TakePreparedAsync();
        await batch.ExecuteNonQueryAsync(Cancellation);
        return batch.BatchCommands[^1].RecordsAffected;
    }

    internal async Task ForEachAsync(string sql, object?[] values, Action<NpgsqlDataReader> row)
    {
        int resultsToSkip = enqueuedSelects;
        Enqueue(sql, values);
        await using NpgsqlBatch batch = await TakePreparedAsync();
        await using NpgsqlDataReader reader = await batch.ExecuteReaderAsync(Cancellation);
        for (int i = 0; i < resultsToSkip; i++)
        {
            await reader.NextResultAsync(Cancellation);
        }

        while (await reader.ReadAsync(Cancellation))
        {
            row(reader);
        }
    }

    internal async Task<List<T>> QueryAsync<T>(string sql, object?[] values, Func<NpgsqlDataReader, T> row)
    {
        List<T> rows = [];
        await ForEachAsync(sql, values, reader => rows.Add(row(reader)));
        return rows;
    }

    internal async Task<T> ScalarAsync<T>(string sql, params object?[] values) =>
        (await QueryAsync(sql, values, row => row.GetFieldValue<T>(0))).Single();

    /// <summary>Reads row by row on the caller's thread. The connection is busy until the enumeration ends.</summary>
    internal IEnumerable<NpgsqlDataReader> Stream(string sql, params object?[] values)
    {
        if (enqueued.Count > 0)
        {
            using NpgsqlBatch batch = TakeBatch();
            batch.ExecuteNonQuery();
        }

        using var command = new NpgsqlCommand(sql, connection);
        AddParameters(command.Parameters, values);
        using NpgsqlDataReader reader = command.ExecuteReader();
        while (reader.Read())
        {
            yield return reader;
        }
    }

    internal async Task CopyAsync(CopyRows rows)
    {
        await FlushAsync();
        await using NpgsqlRawCopyStream copy = await connection.BeginRawBinaryCopyAsync(rows.Command, Cancellation);
        await copy.WriteAsync(rows.Finish(), Cancellation);
    }

    internal async Task<EsosDb> DbAsync()
    {
        await FlushAsync();
        if (db is null)
        {
            db = EsosDb.On(connection);
            await db.Database.UseTransactionAsync(transaction, Cancellation);
        }

        return db;
    }

    private static void AddParameters(NpgsqlParameterCollection parameters, object?[] values)
    {
        foreach (object? value in values)
        {
            parameters.Add(new NpgsqlParameter { Value = value ?? DBNull.Value });
        }
    }

    private async ValueTask<NpgsqlBatch> TakePreparedAsync()
    {
        bool suits = prepares && enqueued.TrueForAll(PlanReuse.Suits);
        NpgsqlBatch batch = TakeBatch();
        if (suits)
        {
            await batch.PrepareAsync(Cancellation);
        }

        return batch;
    }

    private NpgsqlBatch TakeBatch()
    {
        var batch = new NpgsqlBatch(connection);
        enqueued.ForEach(batch.BatchCommands.Add);
        enqueued.Clear();
        enqueuedSelects = 0;
        return batch;
    }
}
