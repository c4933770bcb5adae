using System.Data;
using Npgsql;

namespace EsosStream.Storage;

/// <summary>The PostgreSQL that holds everything.</summary>
public sealed class Database : IAsyncDisposable
{
    // Commits wait for the disk whatever the server's default, and a worker that hangs cannot keep its locks.
    // A rebuild must not be cut short by a limit meant for others: the client has its own.
    private const string WriteSettings = """
        SELECT set_config('synchronous_commit', replace(current_setting('synchronous_commit'), 'off', 'on'), true),
               set_config('idle_in_transaction_session_timeout', '2min', true),
               set_config('statement_timeout', '0', true), set_config('jit', 'off', true)
        """;

    private readonly PlanReuse plans = new();
    private readonly NpgsqlDataSource source;

    public Database(string connection)
    {
        var builder = new NpgsqlDataSourceBuilder(ConnectionString.Parse(connection).ConnectionString);
        source = builder.UsePhysicalConnectionInitializer(plans.Inspect, plans.InspectAsync).Build();
    }

    public async Task<Transaction> WriteAsync(CancellationToken cancellation)
    {
        Transaction transaction = await BeginAsync(IsolationLevel.ReadCommitted, cancellation);
        transaction.EnqueueSelect(WriteSettings);
        return transaction;
    }

    /// <summary>Everything read through this shows one moment, and holds up no writer.</summary>
    public async Task<Transaction> SnapshotAsync(CancellationToken cancellation)
    {
        Transaction snapshot = await BeginAsync(IsolationLevel.RepeatableRead, cancellation);
        snapshot.EnqueueSelect("SELECT set_config('statement_timeout', '0', true), set_config('jit', 'off', true)");
        return snapshot;
    }

    /// <summary>Runs a query in a snapshot of its own.</summary>
    public async Task<T> ReadAsync<T>(Func<Transaction, Task<T>> query, CancellationToken cancellation)
    {
        await using Transaction snapshot = await SnapshotAsync(cancellation);
        return await query(snapshot);
    }

    /// <summary>Runs statements that return nothing in a transaction of their own.</summary>
    public async Task CommitAsync(Action<Transaction> write, CancellationToken cancellation)
    {
        await using Transaction transaction = await WriteAsync(cancellation);
        write(transaction);
        await transaction.CommitAsync();
    }

    /// <summary>After a failover the pool's connections would go on leading to the old primary.</summary>
    public void Reconnect()
    {
        (source as NpgsqlMultiHostDataSource)?.ClearDatabaseStates();
        source.Clear();
    }

    public ValueTask DisposeAsync() => source.DisposeAsync();

    internal async ValueTask<NpgsqlConnection> OpenAsync(CancellationToken cancellation)
    {
        try
        {
            return await source.OpenConnectionAsync(cancellation);
        }
        catch (NpgsqlException) when (source is NpgsqlMultiHostDataSource hosts)
        {
            // Npgsql shuns a host for a while after any broken connection, even one from before its restart.
            hosts.ClearDatabaseStates();
            return await source.OpenConnectionAsync(cancellation);
        }
    }

    private async Task<Transaction> BeginAsync(IsolationLevel isolation, CancellationToken cancellation)
    {
        NpgsqlConnection open = await OpenAsync(cancellation);
        try
        {
            return new(open, await open.BeginTransactionAsync(isolation, cancellation), plans, cancellation);
        }
        catch
        {
            await open.DisposeAsync();
            throw;
        }
    }
}
