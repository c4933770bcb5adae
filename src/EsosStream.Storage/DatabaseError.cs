using System.Net.Sockets;
using Npgsql;
using static Npgsql.PostgresErrorCodes;

namespace EsosStream.Storage;

public enum DatabaseErrorKind
{
    /// <summary>The error did not come from the database.</summary>
    Unrelated,

    /// <summary>The server, or the way to it, is away or overloaded. The same work may succeed later.</summary>
    Outage,

    /// <summary>
    /// The server has no such user or database, denies them, or wants other credentials or encryption.
    /// </summary>
    Refusal,

    /// <summary>The server is there, and a statement failed. Waiting is unlikely to help.</summary>
    Statement,
}

/// <param name="Cause">In one line. Npgsql keeps passwords and values out of its messages.</param>
public readonly record struct DatabaseError(DatabaseErrorKind Kind, string Cause)
{
    private const string NoPrimary = "None of the hosts is a primary that answers";

    /// <summary>Whether the database is not to be had, as opposed to a fault in what was asked of it.</summary>
    public bool IsAbsence => Kind is DatabaseErrorKind.Outage or DatabaseErrorKind.Refusal;

    public static DatabaseError Of(Exception error) =>
        error switch
        {
            PostgresException answer => new(KindOf(answer.SqlState), $"{answer.MessageText} ({answer.SqlState})"),
            NpgsqlException { InnerException: AggregateException hosts } => new(
                DatabaseErrorKind.Outage,
                $"{NoPrimary}: {string.Join("; ", hosts.InnerExceptions.Select(host => Of(host).Cause))}"
            ),
            NpgsqlException { InnerException: { } cause } => new(
                DatabaseErrorKind.Outage,
                $"{error.Message}: {cause.Message}"
            ),
            NpgsqlException when error.Message.StartsWith("No suitable host", StringComparison.Ordinal) => new(
                DatabaseErrorKind.Outage,
                NoPrimary
            ),
            NpgsqlException { IsTransient: false } => new(DatabaseErrorKind.Refusal, error.Message),
            NpgsqlException or TimeoutException or SocketException => new(DatabaseErrorKind.Outage, error.Message),
            { InnerException: { } inner } when CameFromDatabase(inner) => Of(inner),
            _ => new(DatabaseErrorKind.Unrelated, error.Message),
        };

    public static bool CameFromDatabase(Exception error) => Of(error).Kind != DatabaseErrorKind.Unrelated;

    public static bool IsReadOnly(Exception error) =>
        error is PostgresException { SqlState: ReadOnlySqlTransaction }
        || (error.InnerException is { } inner && IsReadOnly(inner));

    /// <summary>PostgreSQL has rolled this transaction back so that another can go on.</summary>
    public static bool IsDeadlock(Exception error) => error is PostgresException { SqlState: DeadlockDetected };

    private static DatabaseErrorKind KindOf(string sqlState) =>
        sqlState switch
        {
            // Connection exceptions.
            ['0', '8', ..] => DatabaseErrorKind.Outage,

            // Shutting down, starting up, or full.
            AdminShutdown or CrashShutdown or CannotConnectNow or TooManyConnections => DatabaseErrorKind.Outage,

            // A primary that has become a standby.
            ReadOnlySqlTransaction => DatabaseErrorKind.Outage,

            // Another transaction won.
            DeadlockDetected or SerializationFailure => DatabaseErrorKind.Outage,

            // Invalid authorisation, or a database that is not ours to use.
            ['2', '8', ..] or InvalidCatalogName or InsufficientPrivilege or DuplicateTable =>
                DatabaseErrorKind.Refusal,
            _ => DatabaseErrorKind.Statement,
        };
}
