using Confluent.Kafka;
using EsosStream.Messaging.Kafka;
using Npgsql;

namespace EsosStream.Benchmarks.Service;

/// <summary>
/// The least that any service could do: with the service's client settings, it reads what has come, commits it with one
/// statement, and sends it on.
/// </summary>
internal static class Relay
{
    public const string From = "relay.in";
    public const string To = "relay.out";

    public static void Run(Rig rig, CancellationToken stop)
    {
        var settings = new KafkaSettings(rig.Kafka.BootstrapServers, new Dictionary<string, string>());
        using IConsumer<string, string> consumer = new ConsumerBuilder<string, string>(settings.Consumer()).Build();
        using IProducer<string, string> producer = new ProducerBuilder<string, string>(settings.Producer()).Build();
        consumer.Assign(
            Enumerable.Range(0, RoundTrip.Partitions).Select(partition => new TopicPartitionOffset(From, partition, 0))
        );
        using var source = NpgsqlDataSource.Create(rig.Database);
        source.CreateCommand("CREATE TABLE IF NOT EXISTS relayed (body text)").ExecuteNonQuery();
        while (!stop.IsCancellationRequested)
        {
            List<Message<string, string>> batch = Read(consumer);
            if (batch.Count > 0)
            {
                using NpgsqlCommand insert = source.CreateCommand("INSERT INTO relayed SELECT unnest($1)");
                insert.Parameters.AddWithValue(batch.Select(message => message.Value).ToArray());
                insert.ExecuteNonQuery();
                batch.ForEach(message => producer.Produce(To, new() { Key = message.Key, Value = message.Value }));
            }
        }
    }

    private static List<Message<string, string>> Read(IConsumer<string, string> consumer)
    {
        List<Message<string, string>> batch = [];
        ConsumeResult<string, string>? result = consumer.Consume(TimeSpan.FromMilliseconds(100));
        while (result is not null)
        {
            if (result.Message is { } message)
            {
                batch.Add(message);
            }

            result = consumer.Consume(TimeSpan.Zero);
        }

        return batch;
    }
}
