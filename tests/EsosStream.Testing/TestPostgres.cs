using System.Diagnostics;
using DotNet.Testcontainers.Containers;
using EsosStream.Embedded;
using Npgsql;
using Testcontainers.PostgreSql;

namespace EsosStream.Testing;

/// <summary>A PostgreSQL server that a test may crash. Its address stays the same across a restart.</summary>
public abstract class TestPostgres : IAsyncDisposable
{
    private int databases;

    /// <summary>A database that is empty at first.</summary>
    public abstract string ConnectionString { get; }

    public async Task<string> NewDatabaseAsync()
    {
        string name = $"test_{Interlocked.Increment(ref databases)}";
        await using NpgsqlConnection connection = new($"{ConnectionString};Pooling=false");
        await connection.OpenAsync();
        await using NpgsqlCommand create = new($"CREATE DATABASE {name}", connection);
        await create.ExecuteNonQueryAsync();
        return new NpgsqlConnectionStringBuilder(ConnectionString) { Database = name }.ConnectionString;
    }

    /// <summary>An immediate shutdown: no checkpoint, and open transactions are lost.</summary>
    public abstract Task CrashAsync();

    /// <summary>Returns once the crashed server has recovered.</summary>
    public abstract Task RestartAsync();

    /// <summary>
    /// Runs a script of client programs, such as pg_dump, of the server's own version, as its superuser.
    /// </summary>
    public abstract Task ShellAsync(string script);

    public abstract ValueTask DisposeAsync();

    internal static async Task<TestPostgres> EmbeddedAsync() =>
        new InProcess(await EmbeddedPostgres.StartAsync(null, CancellationToken.None));

    internal static async Task<TestPostgres> InContainerAsync()
    {
        PostgreSqlContainer container = new PostgreSqlBuilder("postgres:18.4")
            .WithPortBinding(Servers.FreePort(), PostgreSqlBuilder.PostgreSqlPort)
            .WithCreateParameterModifier(Servers.BindToLoopback)
            // Testcontainers turns durability off, and the fault tests are about durability.
            .WithCommand(
                "-c",
                "fsync=on",
                "-c",
                "full_page_writes=on",
                "-c",
                "synchronous_commit=on",
                "-c",
                "max_connections=200"
            )
            .Build();
        await container.StartAsync();
        return new InContainer(container, container.GetConnectionString());
    }

    protected static async Task ShellOnAsync(string connection, string script)
    {
        NpgsqlConnectionStringBuilder address = new(connection);
        ProcessStartInfo start = new("/bin/sh", ["-ec", script])
        {
            Environment = { ["PGHOST"] = address.Host, ["PGUSER"] = address.Username },
        };
        string programs = (await PostgresPrograms.FindAsync(null, CancellationToken.None)).Folder;
        start.Environment["PATH"] = $"{programs}:{start.Environment["PATH"]}";
        ProcessResult result = await ChildProcess.RunAsync(start);
        Check(result.ExitCode, result.Error);
    }

    private static void Check(long? exitCode, string error)
    {
        if (exitCode != 0)
        {
            throw new InvalidOperationException($"The script ended with {exitCode}: {error}");
        }
    }

    private sealed class InProcess(EmbeddedPostgres server) : TestPostgres
    {
        public override string ConnectionString => server.ConnectionString;

        public override Task CrashAsync() => server.CrashAsync();

        public override Task RestartAsync() => server.RestartAsync(CancellationToken.None);

        public override Task ShellAsync(string script) => ShellOnAsync(ConnectionString, script);

        public override ValueTask DisposeAsync() => server.DisposeAsync();
    }

    private sealed class InContainer(PostgreSqlContainer container, string connectionString) : TestPostgres
    {
        public override string ConnectionString => connectionString;

        public override async Task CrashAsync()
        {
            await container.ExecAsync(["sh", "-c", "kill -s QUIT 1"]);
            await container.GetExitCodeAsync();
            await container.StopAsync();
        }

        public override Task RestartAsync() => container.StartAsync();

        public override async Task ShellAsync(string script)
        {
            ExecResult result = await container.ExecAsync([
                "env",
                $"PGUSER={PostgreSqlBuilder.DefaultUsername}",
                "sh",
                "-ec",
                script,
            ]);
            Check(result.ExitCode, result.Stderr);
        }

        public override ValueTask DisposeAsync() => container.DisposeAsync();
    }
}
