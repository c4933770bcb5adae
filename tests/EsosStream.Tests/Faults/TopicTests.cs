using System.Text;
using System.Text.Json;
using Confluent.Kafka;
using EsosStream.Messaging.Kafka;
using EsosStream.Testing;

namespace EsosStream.Tests.Faults;

public sealed class TopicTests
{
    [Fact]
    public async Task Bad_messages_amid_good_ones_are_rejected_with_their_bytes_and_the_partition_advances()
    {
        await using Cluster cluster = await Cluster.StartAsync(partitions: 1);
        EsosProcess worker = await cluster.StartWorkerAsync();
        using TopicReader rejected = cluster.Kafka.Read(Topics.Usual.Rejected);
        static byte[] Named(string system) =>
            Encoding.UTF8.GetBytes($$"""{"system":"{{system}}","type":"started","time":"2026-01-01T00:00:00Z"}""");
        byte[]?[] bad =
        [
            null,
            [],
            [0],
            Named(@"a\u0000b"),
            Named(@"\ud800"),
            [.. Named("a")[..12], 0xff, 0xfe, .. Named("a")[12..]],
            Encoding.UTF8.GetBytes(new string('[', 100_000)),
            [.. Enumerable.Repeat((byte)1, 999_000)],
            Named(new string('n', 50_000)),
            """{"system":"s","component":"nope","time":"2026-01-01T00:00:00Z"}"""u8.ToArray(),
            """{"system":"s","component":"a","time":"2999-01-01T00:00:00Z"}"""u8.ToArray(),
        ];

        await cluster.Kafka.ProduceAsync(
            Topics.Usual.Events,
            bad.SelectMany((value, i) => new[] { value, Named($"s{i}") })
                .Select(value => new Message<byte[]?, byte[]?>
                {
                    Key = [0xff, 0],
                    Value = value,
                    Headers = new() { { "traceparent", [0xff] }, { "empty", null } },
                })
        );

        await worker.CaughtUpAsync(stored: bad.Length, rejected: bad.Length);
        await Wait.UntilAsync(() => rejected.Messages.Count >= bad.Length, "the rejected events on their topic");
        Assert.All(bad.Index(), value =>
        {
            JsonElement report = JsonElement.Parse(
                rejected.Messages.First(message => message.Key == $"esos.events[0] offset {2 * value.Index}").Text
            );
            Assert.Equal((value.Item ?? []).Take(100_000), report.GetProperty("payloadBase64").GetBytesFromBase64());
            Assert.Equal(value.Item?.Length ?? 0, report.GetProperty("bytes").GetInt32());
            Assert.NotEmpty(report.GetProperty("reason").GetString()!);
        });
        Assert.Equal(0, await worker.TerminateAsync());
        using IConsumer<Ignore, Ignore> group = new ConsumerBuilder<Ignore, Ignore>(
            new ConsumerConfig { BootstrapServers = cluster.Kafka.BootstrapServers, GroupId = "esos" }
        ).Build();
        Assert.Equal(
            2 * bad.Length,
            group.Committed([new(Topics.Usual.Events, 0)], Wait.Timeout).Single().Offset.Value
        );
    }

    [Fact]
    public async Task A_topic_that_appears_late_or_is_made_anew_is_read_from_its_start()
    {
        await using Cluster cluster = await Cluster.StartAsync(partitions: 1);
        await cluster.Kafka.DeleteTopicAsync(Topics.Usual.Events);
        EsosProcess worker = await cluster.StartWorkerAsync(Cluster.Tanks, "allow.auto.create.topics=false");
        await worker.ReadinessAsync("the topic esos.events does not exist");

        // At once each time, and once with fewer messages than before and once with more.
        int sent = 0;
        foreach (int count in (int[])[20, 5, 50])
        {
            await (sent > 0 ? cluster.Kafka.DeleteTopicAsync(Topics.Usual.Events) : Task.CompletedTask);
            await cluster.Kafka.CreateTopicAsync(Topics.Usual.Events, 1);
            await cluster.Kafka.ProduceAsync(Topics.Usual.Events, Cluster.Starts(sent, count));
            await worker.CaughtUpAsync(sent += count);
        }

        await worker.ReadinessAsync("ready");
    }

    [Fact]
    public async Task A_worker_with_an_earlier_fleet_file_steps_aside_and_one_that_would_orphan_events_is_refused()
    {
        await using Cluster cluster = await Cluster.StartAsync();
        EsosProcess earlier = await cluster.StartWorkerAsync();
        await cluster.Kafka.ProduceAsync(
            Topics.Usual.Events,
            [.. Cluster.Starts(0, 20), """{"system":"s0","component":"c","time":"2026-02-01T00:00:00Z"}"""]
        );
        await earlier.CaughtUpAsync(21);

        ProcessResult refused = await EsosProcess.RunAsync([
            .. cluster.Serve(Cluster.Tanks.Replace(", c]", "]", StringComparison.Ordinal)),
            "--urls",
            "http://127.0.0.1:0",
        ]);
        Assert.Equal(2, refused.ExitCode);
        Assert.Contains("lacks the component c", refused.Error);

        EsosProcess later = await cluster.StartWorkerAsync(
            Cluster.Tanks.Replace("c]", "c, d]", StringComparison.Ordinal)
        );
        await later.WaitForLogAsync("Rebuilding tanks .*: 21 of 21 events");
        await later.ReadinessAsync("ready");
        for (int partition = 0; partition < 4; partition++)
        {
            byte[] value = Encoding.UTF8.GetBytes(
                $$"""{"system":"s{{partition}}","component":"d","time":"2026-03-01T00:00:00Z"}"""
            );
            await cluster.Kafka.ProduceAsync(
                Topics.Usual.Events,
                [new Message<byte[]?, byte[]?> { Value = value }],
                partition
            );
        }

        await earlier.ReadinessAsync("another fleet file");
        await later.CaughtUpAsync(25, rejected: 0);
    }
}
