using EsosStream.Embedded;
using Npgsql;

namespace EsosStream.Testing;

/// <summary>
/// A primary that can be given a streaming standby, and lost to it. They have two addresses that never change.
/// </summary>
public sealed class ReplicatedPostgres : TestPostgres
{
    private readonly TemporaryDirectory home = new();
    private readonly EmbeddedPostgres?[] servers = new EmbeddedPostgres?[2];

    // The standby is listed first.
    private int primary = 1;
    private int copies;

    public override string ConnectionString => At($"{home.PathOf("0")},{home.PathOf("1")}");

    public string PrimaryHost => home.PathOf($"{primary}");

    public string StandbyHost => home.PathOf($"{1 - primary}");

    private EmbeddedPostgres Primary => servers[primary]!;

    public static string At(string host) => $"Host={host};Username={EmbeddedPostgres.Role};Database=postgres";

    public static async Task<ReplicatedPostgres> StartAsync()
    {
        var pair = new ReplicatedPostgres();
        await pair.StartAsync(pair.primary, directory: null);
        return pair;
    }

    /// <summary>From now on, commits wait for it.</summary>
    public async Task AddStandbyAsync()
    {
        string directory = Directory.CreateDirectory(home.PathOf($"copy-{++copies}")).FullName;
        await File.WriteAllTextAsync(Path.Join(directory, "esos.lock"), "");
        await ShellAsync(
            $"pg_basebackup --checkpoint=fast --no-sync --write-recovery-conf "
                + $"--pgdata={DataDirectory.ClusterIn(directory)}"
        );
        await StartAsync(1 - primary, directory);
        await ExecuteAsync("ALTER SYSTEM SET synchronous_standby_names = '*'");
        await ExecuteAsync("SELECT pg_reload_conf()");
        await Wait.UntilAsync(
            async () =>
                await ExecuteAsync(
                    "SELECT 1 FROM pg_stat_replication WHERE sync_state = 'sync' AND state = 'streaming'"
                )
                    is not null,
            "the standby to stream"
        );
    }

    public Task CrashStandbyAsync() => servers[1 - primary]!.CrashAsync();

    public Task RestartStandbyAsync() => servers[1 - primary]!.RestartAsync(default);

    public async Task FailOverAsync()
    {
        await Primary.CrashAsync();
        await Primary.DisposeAsync();
        servers[primary] = null;
        primary = 1 - primary;
        await ExecuteAsync("SELECT pg_promote()");
    }

    /// <summary>On the primary.</summary>
    public async Task<object?> ExecuteAsync(string sql)
    {
        await using NpgsqlConnection connection = new($"{Primary.ConnectionString};Pooling=false");
        await connection.OpenAsync();
        await using NpgsqlCommand command = new(sql, connection);
        return await command.ExecuteScalarAsync();
    }

    public override Task CrashAsync() => Primary.CrashAsync();

    public override Task RestartAsync() => Primary.RestartAsync(default);

    public override Task ShellAsync(string script) => ShellOnAsync(Primary.ConnectionString, script);

    public override async ValueTask DisposeAsync()
    {
        foreach (EmbeddedPostgres server in servers.OfType<EmbeddedPostgres>())
        {
            await server.DisposeAsync();
        }

        home.Dispose();
    }

    private async Task StartAsync(int place, string? directory)
    {
        servers[place] = await EmbeddedPostgres.StartAsync(directory, default);
        File.Delete(home.PathOf($"{place}"));
        File.CreateSymbolicLink(
            home.PathOf($"{place}"),
            new NpgsqlConnectionStringBuilder(servers[place]!.ConnectionString).Host!
        );
    }
}
