using System.Diagnostics;
using System.Runtime.Versioning;
using EsosStream.Embedded;
using EsosStream.Monitoring;
using EsosStream.Testing;
using Npgsql;

namespace EsosStream.Tests.Embedded;

[UnsupportedOSPlatform("windows")]
public sealed class EmbeddedPostgresTests : IDisposable
{
    private readonly TemporaryDirectory home = new();

    public void Dispose() => home.Dispose();

    [Fact]
    public async Task Keeps_what_was_committed_through_a_crash_and_a_stop_in_an_awkward_directory()
    {
        // Under a parent that only its owner can enter, and far longer than a socket's path may be.
        string data = home.PathOf($"plant's \"data\" $HOME; {new string('x', 150)}/größe");
        await using (EmbeddedPostgres first = await EmbeddedPostgres.StartAsync(data, default))
        {
            await QueryAsync(first, "CREATE TABLE kept AS SELECT 41 AS n");
            await first.CrashAsync();
            await Assert.ThrowsAsync<NpgsqlException>(() => QueryAsync(first, "SELECT 1"));
            await first.RestartAsync(default);
            Assert.Contains(
                "automatic recovery in progress",
                await File.ReadAllTextAsync(Path.Join(data, "postgres.log"))
            );
            await QueryAsync(first, "UPDATE kept SET n = n + 1");

            // As by the kernel, when memory runs out.
            int killed = PidFile.Read(Path.Join(data, "postgres"))!.Pid;
            using (Process server = Process.GetProcessById(killed))
            {
                server.Kill();
            }

            await Wait.UntilAsync(
                () => PidFile.Read(Path.Join(data, "postgres")) is { Ready: true } now && now.Pid != killed,
                "the server to come back by itself"
            );
            Assert.Equal(42, await QueryAsync(first, "SELECT n FROM kept"));

            FailureException refusal = await Assert.ThrowsAsync<FailureException>(() =>
                EmbeddedPostgres.StartAsync(data, default)
            );
            Assert.Contains("Another esos is using", refusal.Message);
        }

        // As after a power cut, when the server's process number has gone to another program.
        await File.WriteAllTextAsync(Path.Join(data, "postgres/postmaster.pid"), $"{Environment.ProcessId}\n");
        await using EmbeddedPostgres second = await EmbeddedPostgres.StartAsync(data, default);
        Assert.Equal(42, await QueryAsync(second, "SELECT n FROM kept"));
    }

    [Fact]
    public async Task Is_durable_and_private_and_a_temporary_one_leaves_nothing()
    {
        string sockets;
        await using (EmbeddedPostgres postgres = await EmbeddedPostgres.StartAsync(null, default))
        {
            Assert.Equal("on", await QueryAsync(postgres, "SHOW fsync"));
            Assert.Equal("on", await QueryAsync(postgres, "SHOW synchronous_commit"));
            Assert.Equal("", await QueryAsync(postgres, "SHOW listen_addresses"));
            sockets = new NpgsqlConnectionStringBuilder(postgres.ConnectionString).Host!;
            Assert.Equal(
                UnixFileMode.UserRead | UnixFileMode.UserWrite | UnixFileMode.UserExecute,
                File.GetUnixFileMode(sockets)
            );
        }

        Assert.False(Directory.Exists(Path.GetDirectoryName(sockets)));
    }

    [Fact]
    public async Task Leaves_a_directory_of_other_files_alone()
    {
        string notes = home.Write("notes.txt", "mine");

        InputException refusal = await Assert.ThrowsAsync<InputException>(() =>
            EmbeddedPostgres.StartAsync(home.Root, default)
        );

        Assert.Contains("did not put there", refusal.Message);
        Assert.Equal([notes], Directory.GetFileSystemEntries(home.Root));
        await Assert.ThrowsAsync<InputException>(() => EmbeddedPostgres.StartAsync(notes, default));
    }

    [Fact]
    public async Task Names_the_version_that_the_data_need()
    {
        home.Write("esos.lock", "");
        Directory.CreateDirectory(home.PathOf("postgres"));
        home.Write("postgres/PG_VERSION", "99\n");

        FailureException refusal = await Assert.ThrowsAsync<FailureException>(() =>
            EmbeddedPostgres.StartAsync(home.Root, default)
        );

        Assert.Contains("PostgreSQL 99", refusal.Message);
    }

    private static async Task<object?> QueryAsync(EmbeddedPostgres postgres, string sql)
    {
        await using NpgsqlDataSource source = NpgsqlDataSource.Create(postgres.ConnectionString);
        await using NpgsqlCommand command = source.CreateCommand(sql);
        return await command.ExecuteScalarAsync();
    }
}
