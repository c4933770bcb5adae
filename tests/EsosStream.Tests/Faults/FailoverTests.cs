using System.Diagnostics;
using System.Net;
using System.Text.Json;
using EsosStream.Embedded;
using EsosStream.Testing;
using Npgsql;

namespace EsosStream.Tests.Faults;

public sealed class FailoverTests : IDisposable
{
    private readonly TemporaryDirectory home = new();

    public void Dispose() => home.Dispose();

    [Fact]
    public async Task With_several_hosts_a_worker_waits_for_the_primary_and_follows_it()
    {
        await using ReplicatedPostgres postgres = await ReplicatedPostgres.StartAsync();
        await postgres.AddStandbyAsync();
        await postgres.CrashAsync();
        await postgres.CrashStandbyAsync();
        await using EsosProcess worker = await ServeAsync(postgres.ConnectionString);
        await worker.ReadinessAsync("PostgreSQL");
        await postgres.RestartStandbyAsync();
        await worker.ReadinessAsync("None of the hosts is a primary");
        await postgres.RestartAsync();
        await worker.ReadinessAsync("ready");
        await worker.PostEventsAsync(Cluster.Starts(0, 5));

        await postgres.FailOverAsync();

        await worker.CaughtUpAsync(5);
        await worker.ReadinessAsync("ready");
        await worker.PostEventsAsync(Cluster.Starts(5, 5));
        await worker.CaughtUpAsync(10);
    }

    [Fact]
    public async Task With_one_name_a_worker_leaves_a_standby_once_the_name_leads_elsewhere()
    {
        await using ReplicatedPostgres postgres = await ReplicatedPostgres.StartAsync();
        await postgres.AddStandbyAsync();
        string name = File.CreateSymbolicLink(home.PathOf("db"), postgres.StandbyHost).FullName;
        string database = $"postgres://esos@/postgres?host={name}&target_session_attrs=read-write";
        await using EsosProcess worker = await ServeAsync(database);
        await worker.ReadinessAsync("read-only");
        Assert.Contains(
            "FAILED: PostgreSQL: it is a standby",
            (await EsosProcess.RunAsync("check", "--database", database)).Output,
            StringComparison.Ordinal
        );

        File.Delete(name);
        File.CreateSymbolicLink(name, postgres.PrimaryHost);

        await worker.ReadinessAsync("ready");
    }

    [Fact]
    public async Task What_the_synchronous_standby_lacks_is_never_acknowledged_not_even_as_a_repeat()
    {
        await using ReplicatedPostgres postgres = await ReplicatedPostgres.StartAsync();
        await postgres.AddStandbyAsync();
        await using EsosProcess worker = await ServeAsync(postgres.ConnectionString);
        await worker.ReadinessAsync("ready");
        await postgres.CrashStandbyAsync();

        for (int attempt = 0; attempt < 2; attempt++)
        {
            Task post = worker.PostEventsAsync(Cluster.Starts(0, 1));
            await worker.ReadinessAsync("synchronous standby");

            // As the client does when it has waited too long.
            await Wait.UntilAsync(
                async () =>
                    await postgres.ExecuteAsync(
                        "SELECT count(pg_cancel_backend(pid)) FROM pg_stat_activity WHERE wait_event = 'SyncRep'"
                    )
                        is not null
                    && post.IsCompleted,
                "the answer"
            );
            Assert.Equal(
                HttpStatusCode.ServiceUnavailable,
                (await Assert.ThrowsAsync<HttpRequestException>(() => post)).StatusCode
            );
        }

        await postgres.RestartStandbyAsync();
        await worker.ReadinessAsync("ready");
        await worker.CaughtUpAsync(1);
    }

    [Fact]
    public async Task A_short_statement_timeout_does_not_stop_a_rebuild()
    {
        string database = await Servers.NewDatabaseAsync();
        await using (EsosProcess before = await ServeAsync(database))
        {
            await before.ReadinessAsync("ready");
            await before.PostEventsAsync(Cluster.Starts(0, 30_000));
        }

        await using EsosProcess after = await ServeAsync(
            $"{database};Options=-c statement_timeout=50",
            Cluster.Tanks.Replace("c]", "c, d]", StringComparison.Ordinal)
        );

        await after.WaitForLogAsync("Rebuilding tanks .*: 30000 of 30000 events");
        await after.ReadinessAsync("ready");
    }

    [Fact]
    public async Task Eight_fleets_get_by_on_a_pool_of_five_in_PgBouncer()
    {
        var server = new NpgsqlConnectionStringBuilder(await Servers.NewDatabaseAsync());
        int port = Servers.FreePort();
        string settings = home.Write(
            "pgbouncer.ini",
            $"""
            [databases]
            esos = host={server.Host} port={server.Port} dbname={server.Database} user={server.Username} {(
                server.Password is null ? "" : $"password={server.Password}"
            )}
            [pgbouncer]
            listen_addr = 127.0.0.1
            listen_port = {port}
            unix_socket_dir =
            auth_type = any
            pool_mode = transaction
            default_pool_size = 5
            """
        );

        // It refuses to be root, and must reach the server's socket.
        string[] account = Environment.IsPrivilegedProcess ? ["--user=postgres"] : [];
        await using var pooler = new ChildProcess(
            new ProcessStartInfo(Programs.Find("pgbouncer") ?? "/usr/sbin/pgbouncer", [.. account, settings])
        );
        await pooler.WaitForLogAsync("listening on");
        string[] names = [.. Enumerable.Range(0, 8).Select(fleet => $"f{fleet}")];
        string fleets = string.Join(
            ", ",
            names.Select(name =>
                $"{{name: {name}, components: [a, b], baseline: {{family: weibull, shape: fit}}, alerts: {{flapping: 0, settle: 0}}}}"
            )
        );
        await using EsosProcess worker = await ServeAsync(
            $"Host=127.0.0.1;Port={port};Database=esos;Username=esos",
            $"fleets: [{fleets}]"
        );
        await worker.ReadinessAsync("ready");

        await Task.WhenAll(
            names.Select(name =>
                worker.PostEventsAsync(
                    Enumerable
                        .Range(0, 300)
                        .Select(hour =>
                            Api.Calls.Event(name, $"s{hour % 3}", hour, "a", hour % 2 == 0 ? "failed" : "replaced")
                        )
                )
            )
        );

        // The analyses take turns, so each has a deadline of its own.
        for (List<string> waiting = [.. names]; waiting.Count > 0;)
        {
            waiting.Remove(
                (
                    await Wait.ForAsync(
                        () => FirstAnalysedAsync(worker, waiting),
                        name => name is not null,
                        "the next analysis"
                    )
                )!
            );
        }

        await worker.CaughtUpAsync(8 * 300);
        await worker.ProblemAsync(null);
    }

    private static async Task<string?> FirstAnalysedAsync(EsosProcess worker, List<string> fleets)
    {
        JsonElement[] reports = await Task.WhenAll(fleets.Select(name => worker.GetAsync($"fleets/{name}/estimates")));
        return fleets.Where((_, i) => reports[i].GetProperty("verdicts").GetArrayLength() > 0).FirstOrDefault();
    }

    private Task<EsosProcess> ServeAsync(string database, string fleets = Cluster.Tanks) =>
        EsosProcess.StartAsync("serve", "--fleets", home.Write("fleets.yaml", fleets), "--database", database);
}
