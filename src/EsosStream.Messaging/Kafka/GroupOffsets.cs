using Confluent.Kafka;

namespace EsosStream.Messaging.Kafka;

/// <summary>
/// Asks how far the group has read, without joining it. The admin client is not used for that: when such a request
/// times out and the coordinator then comes back, librdkafka 2.16 aborts the process.
/// </summary>
public static class GroupOffsets
{
    /// <summary>
    /// Why no worker stores these partitions, as far as their group can tell. It takes up to a few seconds.
    /// </summary>
    public static string Explain(KafkaSettings settings, IReadOnlyList<Stall> unread)
    {
        Dictionary<TopicPartition, long> stored = unread.ToDictionary(
            stall => new TopicPartition(stall.Partition.Topic, stall.Partition.Partition),
            stall => stall.Next
        );
        try
        {
            return Read(settings, stored.Keys).Exists(read => read.Offset.Value > stored[read.TopicPartition])
                ? $"the group {settings.Group} has read them, so an installation with another database uses it too. "
                    + "Give each its own --topic-prefix"
                : "see the workers' other problems, and their right to read";
        }
        catch (KafkaException failed)
        {
            return $"the coordinator of the group {settings.Group} does not answer, "
                + $"or refuses us ({failed.Error.Reason})";
        }
    }

    internal static List<TopicPartitionOffset> Read(KafkaSettings settings, IEnumerable<TopicPartition> partitions)
    {
        using IConsumer<Ignore, Ignore> reader = Reader(settings);
        return reader.Committed(partitions, BrokerWatch.Timeout);
    }

    internal static IConsumer<Ignore, Ignore> Reader(KafkaSettings settings) =>
        KafkaSettings.Build(new ConsumerBuilder<Ignore, Ignore>(settings.Reader()).SetLogHandler((_, _) => { }).Build);
}
