using Confluent.Kafka;
using EsosStream.Messaging.Kafka;
using EsosStream.Storage.Ingest;
using EsosStream.Testing;
using Microsoft.Extensions.Logging.Abstractions;

namespace EsosStream.Tests.Faults;

public sealed class TopicAuditTests
{
    [Fact]
    public async Task A_broker_that_is_away_during_a_look_does_not_pass_for_a_new_topic()
    {
        var random = new Random(1);
        await using TestKafka kafka = await Servers.StartKafkaAsync(eventPartitions: 1);
        await kafka.ProduceAsync(Topics.Events, Cluster.Starts(0, 3));
        var settings = new KafkaSettings(kafka.BootstrapServers);
        TopicMark mark = MarkOfFirst(settings);

        using var audit = new TopicAudit(settings, NullLogger.Instance);
        Assert.Equal(TopicAudit.Finding.Unchanged, audit.Judge(mark));

        for (int round = 0; round < 6; round++)
        {
            // The moments of the look and of the recovery are the fault.
            await kafka.SetDownAsync();
            await Task.Delay(random.Next(4 << round));
            Task<TopicAudit.Finding> look = Task.Run(() => audit.Judge(mark));
            await Task.Delay(300);
            await kafka.SetUpAsync();
            Assert.Equal(TopicAudit.Finding.Unchanged, await look);
        }
    }

    [Fact]
    public async Task A_topic_made_anew_without_the_marked_partition_is_noticed()
    {
        await using TestKafka kafka = await Servers.StartKafkaAsync(eventPartitions: 1);
        var settings = new KafkaSettings(kafka.BootstrapServers);
        using var audit = new TopicAudit(settings, NullLogger.Instance);

        Assert.Equal(
            TopicAudit.Finding.Replaced,
            audit.Judge(new(settings.Group, Topics.Events, Partition: 1, Offset: 0, Hash: 0))
        );
    }

    private static TopicMark MarkOfFirst(KafkaSettings settings)
    {
        using IConsumer<Ignore, byte[]?> consumer = new ConsumerBuilder<Ignore, byte[]?>(settings.Reader()).Build();
        consumer.Assign(new TopicPartitionOffset(Topics.Events, 0, 0));
        return TopicAudit.MarkOf(settings.Group, consumer.Consume(Wait.Patience));
    }
}
