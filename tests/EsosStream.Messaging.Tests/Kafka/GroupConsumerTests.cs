using EsosStream.Messaging.Kafka;
using EsosStream.Testing;
using Microsoft.Extensions.Logging.Abstractions;

namespace EsosStream.Messaging.Tests.Kafka;

public sealed class GroupConsumerTests
{
    [Fact]
    public async Task The_backlog_is_what_is_unread_of_the_partitions_that_have_moved()
    {
        await using TestKafka kafka = await Servers.StartKafkaAsync(eventPartitions: 1);
        await kafka.ProduceAsync(Topics.Usual.Events, Enumerable.Repeat("message", 10));
        using var consumer = new GroupConsumer(
            new(kafka.BootstrapServers),
            [Topics.Usual.Events],
            new Refusals(_ => { }),
            NullLogger.Instance
        );

        await ReadUntilAsync(message => message is { IsEndOfPartition: false, Offset: 2 });
        Assert.Equal(7, consumer.Backlog());

        consumer.Cut(all: false);
        Assert.Equal(0, consumer.Backlog());

        await ReadUntilAsync(message => message.Offset == 3);
        Assert.Equal(6, consumer.Backlog());

        await ReadUntilAsync(message => message.IsEndOfPartition);
        Assert.Equal(0, consumer.Backlog());

        Task ReadUntilAsync(Func<ReceivedMessage, bool> wanted) =>
            Wait.UntilAsync(
                () => Task.FromResult(consumer.Poll(TimeSpan.FromMilliseconds(500)) is { } message && wanted(message)),
                "the message"
            );
    }
}
