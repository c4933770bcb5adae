using System.Text.Json;
using System.Text.RegularExpressions;
using EsosStream.Messaging.Kafka;
using EsosStream.Testing;
using Npgsql;

namespace EsosStream.Tests.Faults;

public sealed class OutageTests
{
    [Fact]
    public async Task Without_its_servers_a_worker_stays_up_says_why_once_goes_on_and_still_stops_cleanly()
    {
        await using Cluster cluster = await Cluster.StartAsync();
        await cluster.Postgres.CrashAsync();
        EsosProcess worker = await cluster.StartWorkerAsync();
        await worker.ReadinessAsync("PostgreSQL");
        await cluster.Postgres.RestartAsync();
        await cluster.Kafka.ProduceAsync(Topics.Usual.Events, Cluster.Starts(0, 10));
        await worker.CaughtUpAsync(10);
        await worker.ReadinessAsync("ready");

        // More than the two batches that a worker holds, so that it has to pause. Rejections fill one soonest.
        await cluster.Postgres.CrashAsync();
        await cluster.Kafka.ProduceAsync(
            Topics.Usual.Events,
            [.. Cluster.Starts(10, 500), .. Enumerable.Repeat("junk", 24_000), .. Cluster.Starts(510, 10)]
        );
        await worker.ReadinessAsync("PostgreSQL");
        Assert.Equal(
            System.Net.HttpStatusCode.ServiceUnavailable,
            (
                await Assert.ThrowsAsync<HttpRequestException>(() => worker.PostEventsAsync(Cluster.Starts(9999, 1)))
            ).StatusCode
        );
        await cluster.Kafka.SetDownAsync();
        await worker.ReadinessAsync("Kafka");
        await cluster.Kafka.SetUpAsync();
        await cluster.Postgres.RestartAsync();
        await worker.CaughtUpAsync(520, rejected: 24_000);
        await worker.ReadinessAsync("ready");
        Assert.Equal(2, Regex.Count(worker.Log, "warn: .* PostgreSQL: "));
        Assert.Equal(1, Regex.Count(worker.Log, "warn: .* Kafka: "));

        // A worker that needed over nine seconds would be ended with the signal's code.
        await cluster.Postgres.CrashAsync();
        await cluster.Kafka.ProduceAsync(Topics.Usual.Events, Cluster.Starts(600, 10));
        await cluster.Kafka.SetDownAsync();
        await worker.ReadinessAsync("Kafka");
        Assert.Equal(0, await worker.TerminateAsync());
    }

    [Fact]
    public async Task A_restored_backup_catches_up_from_Kafka_and_reports_what_Kafka_no_longer_has()
    {
        await using Cluster cluster = await Cluster.StartAsync(partitions: 1);
        EsosProcess worker = await cluster.StartWorkerAsync();
        await cluster.Kafka.ProduceAsync(Topics.Usual.Events, Cluster.Starts(0, 100));
        await worker.CaughtUpAsync(100);
        NpgsqlConnectionStringBuilder database = new(cluster.Database);
        string dump = cluster.Files.PathOf("esos.dump");
        await cluster.Postgres.ShellAsync(
            $"mkdir -p {cluster.Files.Root}; pg_dump --format=custom --file={dump} {database.Database}"
        );
        await cluster.Kafka.ProduceAsync(Topics.Usual.Events, Cluster.Starts(100, 30));
        await cluster.Kafka.ProduceAsync(Topics.Usual.Events, Cluster.Starts(130, 70));
        await worker.CaughtUpAsync(200);
        Assert.Equal(0, await worker.TerminateAsync());

        // The group's offsets now say 200, and the backups hold 100.
        async Task<EsosProcess> RestoreAsync(string name)
        {
            await cluster.Postgres.ShellAsync(
                $"createdb {name}; pg_restore --exit-on-error --no-owner --dbname={name} {dump}"
            );
            database.Database = name;
            cluster.Database = database.ConnectionString;
            return await cluster.StartWorkerAsync();
        }

        worker = await RestoreAsync("in_time");
        Assert.Equal(0, (await worker.CaughtUpAsync(200)).GetProperty("kafka").GetProperty("dropped").GetInt32());
        Assert.Equal(
            0,
            (
                await EsosProcess.RunAsync(
                    "verify",
                    "--fleets",
                    cluster.Files.Write("f.yaml", Cluster.Tanks),
                    "--database",
                    cluster.Database
                )
            ).ExitCode
        );
        Assert.Equal(0, await worker.TerminateAsync());

        await cluster.Kafka.DeleteRecordsAsync(Topics.Usual.Events, 0, beforeOffset: 130);
        worker = await RestoreAsync("too_late");
        JsonElement status = await worker.CaughtUpAsync(170);
        Assert.Equal(30, status.GetProperty("kafka").GetProperty("dropped").GetInt32());
        await worker.WaitForLogAsync(
            @"fail: .*EVENTS LOST: Kafka deleted 30 messages of esos\.events\[0\], from offset 100"
        );
    }
}
