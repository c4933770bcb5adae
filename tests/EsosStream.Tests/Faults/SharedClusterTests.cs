using Confluent.Kafka.Admin;
using EsosStream.Messaging.Kafka;
using EsosStream.Testing;

namespace EsosStream.Tests.Faults;

public sealed class SharedClusterTests
{
    [Fact]
    public async Task Installations_with_one_group_are_noticed_and_a_prefix_keeps_them_apart()
    {
        await using Cluster cluster = await Cluster.StartAsync(partitions: 1);
        EsosProcess production = await cluster.StartWorkerAsync();
        await cluster.Kafka.ProduceAsync(Topics.Usual.Events, Cluster.Starts(0, 3));
        await production.CaughtUpAsync(3);

        cluster.Database = await cluster.Postgres.NewDatabaseAsync();
        EsosProcess clashing = await cluster.StartWorkerAsync();
        await clashing.ProblemAsync("an installation with another database uses it too");
        await clashing.TerminateAsync();

        await cluster.Kafka.CreateTopicAsync("staging.events", 1);
        await cluster.Kafka.CreateTopicAsync("staging.alerts", 4);
        await using EsosProcess staging = await EsosProcess.StartAsync([
            .. cluster.Serve(Cluster.Tanks),
            "--topic-prefix",
            "staging",
        ]);
        using TopicReader own = cluster.Kafka.Read("staging.alerts");
        await cluster.Kafka.ProduceAsync(
            "staging.events",
            """{"system":"s","component":"a","time":"2026-02-01T00:00:00Z"}"""
        );

        await staging.CaughtUpAsync(1);
        await Wait.UntilAsync(() => own.Messages.Count > 0, "an alert on staging's own topic");
        await production.CaughtUpAsync(3);
    }

    // The in-process cluster has no transactions that hang. These are the answers of Apache Kafka 4.3.1.
    [Fact]
    public void What_waits_behind_an_open_transaction_is_counted_and_named()
    {
        var stalls = new Stalls(patience: TimeSpan.FromSeconds(30));
        var held = new PartitionExtent("t", 0, Start: 0, End: 14, Stable: 10);
        List<Stall> LookAt(int second, long stored) =>
            stalls.Look([(held, stored)], DateTimeOffset.UnixEpoch.AddSeconds(second));

        Assert.Empty(LookAt(0, stored: 8));
        Assert.Empty(LookAt(29, stored: 10));
        Assert.Empty(LookAt(58, stored: 10));
        Assert.StartsWith(
            "4 messages wait in t[0] behind a producer's open transaction",
            Stalls.Describe(LookAt(59, stored: 10), ""),
            StringComparison.Ordinal
        );
        Assert.Empty(LookAt(60, stored: 14));
    }

    // Nor does it describe settings or rights.
    [Fact]
    public void Compaction_and_the_right_to_write_are_read_from_the_brokers_answers()
    {
        static DescribeConfigsResult Topic(string name, string policy) =>
            new()
            {
                ConfigResource = new() { Name = name },
                Entries = new() { ["cleanup.policy"] = new() { Value = policy } },
            };
        var access = new Access([], []);

        AccessTrial.JudgeWriting("open", [AclOperation.Describe, AclOperation.Write], access);
        AccessTrial.JudgeWriting("closed", [AclOperation.Describe, AclOperation.Read], access);

        Assert.Equal(["the right to Write on closed is missing"], access.Faults);
        Assert.Equal(
            ["b", "c"],
            Compaction.In([Topic("a", "delete"), Topic("b", "compact"), Topic("c", "compact,delete")])
        );
    }
}
