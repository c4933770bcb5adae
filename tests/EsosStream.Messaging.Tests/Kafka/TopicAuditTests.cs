using Confluent.Kafka;
using EsosStream.Messaging.Kafka;
using EsosStream.Monitoring.Feeds;
using EsosStream.Testing;
using Microsoft.Extensions.Logging.Abstractions;

namespace EsosStream.Messaging.Tests.Kafka;

public sealed class TopicAuditTests
{
    [Fact]
    public async Task A_broker_that_is_away_during_a_look_does_not_pass_for_a_new_topic()
    {
        var random = new Random(1);
        await using TestKafka kafka = await Servers.StartKafkaAsync(eventPartitions: 1);
        await kafka.ProduceAsync(Topics.Usual.Events, ["first", "second", "third"]);
        var settings = new KafkaSettings(kafka.BootstrapServers);
        TopicMark mark = MarkOfFirst(settings);
        using var reader = new MarkReader(settings, NullLogger.Instance);
        Task<MarkStatus> LookAsync() => reader.LookAsync(mark, default);

        for (int round = 0; round < 3; round++)
        {
            await Wait.ForAsync(LookAsync, IsPresent, "the marked message");
            await kafka.SetDownAsync();

            // Not a wait for anything: what the client believes of its brokers depends on this moment.
            await Task.Delay(random.Next(8 << (2 * round)));

            // The brokers stay away until the look has ended, so it cannot have missed the outage.
            Assert.Equal(MarkStatus.Unreachable, await LookAsync());
            Task<MarkStatus> acrossRecovery = LookAsync();
            await kafka.SetUpAsync();
            IsPresent(await acrossRecovery);
        }

        static bool IsPresent(MarkStatus status)
        {
            Assert.Contains(status, (MarkStatus[])[MarkStatus.Present, MarkStatus.Unreachable]);
            return status == MarkStatus.Present;
        }
    }

    [Fact]
    public async Task A_topic_made_anew_without_the_marked_partition_is_noticed()
    {
        await using TestKafka kafka = await Servers.StartKafkaAsync(eventPartitions: 1);
        var settings = new KafkaSettings(kafka.BootstrapServers);
        using var reader = new MarkReader(settings, NullLogger.Instance);
        var mark = new TopicMark(settings.Group, Topics.Usual.Events, Partition: 1, Offset: 0, Hash: 0);

        Assert.Equal(MarkStatus.Replaced, await reader.LookAsync(mark, default));
    }

    private static TopicMark MarkOfFirst(KafkaSettings settings)
    {
        using IConsumer<byte[]?, byte[]?> consumer = new ConsumerBuilder<byte[]?, byte[]?>(settings.Reader()).Build();
        consumer.Assign(new TopicPartitionOffset(Topics.Usual.Events, 0, 0));
        return new ReceivedMessage(consumer.Consume(Wait.Timeout)).MarkFor(settings.Group);
    }
}
