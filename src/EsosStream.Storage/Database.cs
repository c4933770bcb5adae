using System.Data;
using System.Net.Sockets;
using EsosStream.Monitoring;
using EsosStream.Storage.Fleets;
using Npgsql;

namespace EsosStream.Storage;

/// <summary>The PostgreSQL that holds everything.</summary>
public sealed class Database(string connection) : IAsyncDisposable
{
    // Commits wait for the disk whatever the server's default, and a worker that hangs cannot keep its locks.
    private const string WriteSettings = """
        SELECT set_config('synchronous_commit', replace(current_setting('synchronous_commit'), 'off', 'on'), true),
               set_config('idle_in_transaction_session_timeout', '2min', true), set_config('jit', 'off', true)
        """;

    private readonly NpgsqlDataSource source = NpgsqlDataSource.Create(ConnectionString.Parse(connection));

    /// <summary>Whether the trouble lies with the server or the way to it, so that the same work may succeed later.</summary>
    public static bool IsAway(Exception error) =>
        error is NpgsqlException or TimeoutException or SocketException
        || (error.InnerException is { } inner && IsAway(inner));

    /// <summary>Whether the server is there, but has no such user or database, denies them, or wants other credentials or encryption.</summary>
    public static bool IsRefusal(Exception error) =>
        error
            is PostgresException
            {
                SqlState: ['2', '8', ..]
                    or PostgresErrorCodes.InvalidCatalogName
                    or PostgresErrorCodes.InsufficientPrivilege
                    or PostgresErrorCodes.DuplicateTable
            }
        || error is NpgsqlException { IsTransient: false, InnerException: null } and not PostgresException
        || (error.InnerException is { } inner && IsRefusal(inner));

    /// <summary>The cause in one line. Npgsql keeps passwords and values out of its messages.</summary>
    public static string Describe(Exception error) =>
        error switch
        {
            PostgresException refusal => $"{refusal.MessageText} ({refusal.SqlState})",
            NpgsqlException { InnerException: { } cause } => $"{error.Message}: {cause.Message}",
            not NpgsqlException and { InnerException: { } cause } => Describe(cause),
            _ => error.Message,
        };

    /// <summary>Runs one command's work, for which an outage is a failure rather than a wait.</summary>
    public static async Task<T> UseAsync<T>(string connection, Func<Database, Task<T>> work)
    {
        await using var database = new Database(connection);
        try
        {
            return await work(database);
        }
        catch (FleetFileMismatchException mismatch)
        {
            throw new InputException(mismatch.Message, mismatch);
        }
        catch (Exception error) when (IsAway(error) && error is not FailureException)
        {
            throw new FailureException($"PostgreSQL: {Describe(error)}", error);
        }
    }

    public ValueTask DisposeAsync() => source.DisposeAsync();

    internal Task<Transaction> WriteAsync(CancellationToken cancellation) =>
        BeginAsync(IsolationLevel.ReadCommitted, WriteSettings, cancellation);

    /// <summary>Everything read through this shows one moment, and holds up no writer.</summary>
    internal Task<Transaction> SnapshotAsync(CancellationToken cancellation) =>
        BeginAsync(IsolationLevel.RepeatableRead, "SET LOCAL jit = off", cancellation);

    internal ValueTask<NpgsqlConnection> OpenAsync(CancellationToken cancellation) =>
        source.OpenConnectionAsync(cancellation);

    private async Task<Transaction> BeginAsync(
        IsolationLevel isolation,
        string settings,
        CancellationToken cancellation
    )
    {
        NpgsqlConnection open = await OpenAsync(cancellation);
        try
        {
            var transaction = new Transaction(
                open,
                await open.BeginTransactionAsync(isolation, cancellation),
                cancellation
            );
            await transaction.ExecuteAsync(settings);
            return transaction;
        }
        catch
        {
            await open.DisposeAsync();
            throw;
        }
    }
}
