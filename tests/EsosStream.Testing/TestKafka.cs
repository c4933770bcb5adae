using System.Text;
using Confluent.Kafka;
using Confluent.Kafka.Admin;
using EsosStream.Embedded;
using Testcontainers.Kafka;

namespace EsosStream.Testing;

/// <summary>A broker of one test's own, with ways to write to it, read from it and make it fail.</summary>
public abstract class TestKafka : IAsyncDisposable
{
    public abstract string BootstrapServers { get; }

    /// <summary>
    /// The shortest session that the broker allows. On the embedded one, each rebalance takes about that long.
    /// </summary>
    public virtual int ShortestSessionMs => 6000;

    public abstract Task CreateTopicAsync(string topic, int partitions);

    public abstract Task DeleteTopicAsync(string topic);

    /// <summary>Drops a partition's oldest records, as retention does.</summary>
    public abstract Task DeleteRecordsAsync(string topic, int partition, long beforeOffset);

    /// <summary>The broker stops answering, and keeps its records.</summary>
    public abstract Task SetDownAsync();

    public abstract Task SetUpAsync();

    public abstract ValueTask DisposeAsync();

    /// <summary>Sends text without keys, and returns once the broker has all of it.</summary>
    public Task ProduceAsync(string topic, params IEnumerable<string> values) =>
        ProduceAsync(
            topic,
            values.Select(value => new Message<byte[]?, byte[]?> { Value = Encoding.UTF8.GetBytes(value) })
        );

    public Task ProduceAsync(string topic, IEnumerable<Message<byte[]?, byte[]?>> messages, int? partition = null) =>
        Task.Run(() =>
        {
            ProducerConfig settings = new()
            {
                BootstrapServers = BootstrapServers,
                QueueBufferingMaxMessages = 0,
                MessageTimeoutMs = (int)Wait.Timeout.TotalMilliseconds,
            };
            using IProducer<byte[]?, byte[]?> producer = new ProducerBuilder<byte[]?, byte[]?>(settings)
                .SetLogHandler((_, _) => { })
                .Build();
            TopicPartition target = new(topic, partition ?? Partition.Any);
            Error? failure = null;
            foreach (Message<byte[]?, byte[]?> message in messages)
            {
                producer.Produce(target, message, report => failure ??= report.Error.IsError ? report.Error : null);
            }

            producer.Flush();
            if (failure is not null)
            {
                throw new KafkaException(failure);
            }
        });

    /// <summary>Follows a topic from its beginning, outside any group.</summary>
    public TopicReader Read(string topic) => new(BootstrapServers, topic);

    internal static TestKafka On(EmbeddedKafka brokers) => new InProcess(brokers);

    internal static async Task<TestKafka> InContainerAsync(int eventPartitions)
    {
        // The newest broker that Testcontainers' own tests start.
        KafkaContainer container = new KafkaBuilder("apache/kafka:4.1.1")
            .WithCreateParameterModifier(Servers.BindToLoopback)
            .Build();
        await container.StartAsync();
        InContainer kafka = new(container, new Uri(container.GetBootstrapAddress()).Authority);
        await kafka.CreateTopicAsync("esos.events", eventPartitions);
        await kafka.CreateTopicAsync("esos.alerts", 4);
        await kafka.CreateTopicAsync("esos.events.rejected", 4);
        return kafka;
    }

    private sealed class InProcess(EmbeddedKafka broker) : TestKafka
    {
        public override string BootstrapServers => broker.BootstrapServers;

        public override int ShortestSessionMs => 3000;

        public override Task CreateTopicAsync(string topic, int partitions) =>
            Task.Run(() => broker.CreateTopic(topic, partitions));

        public override Task DeleteTopicAsync(string topic) => Task.Run(() => broker.DeleteTopic(topic));

        public override Task DeleteRecordsAsync(string topic, int partition, long beforeOffset) =>
            Task.Run(() => broker.DeleteRecords(topic, partition, beforeOffset));

        public override Task SetDownAsync() =>
            Task.Run(() =>
            {
                AcceptedSockets.ShutDown(BootstrapServers);
                broker.SetDown();
            });

        public override Task SetUpAsync() => Task.Run(broker.SetUp);

        public override ValueTask DisposeAsync() => new(Task.Run(broker.Dispose));
    }

    private sealed class InContainer(KafkaContainer container, string address) : TestKafka
    {
        public override string BootstrapServers => address;

        public override Task CreateTopicAsync(string topic, int partitions) =>
            AdministerAsync(admin =>
                admin.CreateTopicsAsync([
                    new TopicSpecification
                    {
                        Name = topic,
                        NumPartitions = partitions,
                        ReplicationFactor = 1,
                    },
                ])
            );

        public override Task DeleteTopicAsync(string topic) =>
            AdministerAsync(admin => admin.DeleteTopicsAsync([topic]));

        public override Task DeleteRecordsAsync(string topic, int partition, long beforeOffset) =>
            AdministerAsync(admin =>
                admin.DeleteRecordsAsync([new TopicPartitionOffset(topic, partition, beforeOffset)])
            );

        // A stopped container would come back on another port.
        public override Task SetDownAsync() => container.PauseAsync();

        public override Task SetUpAsync() => container.UnpauseAsync();

        public override ValueTask DisposeAsync() => container.DisposeAsync();

        private async Task AdministerAsync(Func<IAdminClient, Task> action)
        {
            using IAdminClient admin = new AdminClientBuilder(
                new AdminClientConfig { BootstrapServers = address }
            ).Build();
            await action(admin);
        }
    }
}
