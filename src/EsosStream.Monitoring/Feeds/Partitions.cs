namespace EsosStream.Monitoring.Feeds;

/// <summary>The messages of one partition that a batch covers.</summary>
/// <param name="From">Where reading went on from.</param>
/// <param name="Dropped">How many messages of the stretch Kafka had already deleted.</param>
/// <param name="MayOpen">Whether a partition with no stored position may begin here.</param>
public sealed record PartitionStretch(
    string Group,
    string Topic,
    int Partition,
    long From,
    long Next,
    long Dropped,
    bool MayOpen
);

/// <summary>A partition whose stretch does not join on to what is stored.</summary>
/// <param name="Stored">The offset to go back to; null if nothing of the partition is stored.</param>
public sealed record PartitionGap(string Topic, int Partition, long? Stored);

/// <summary>One message read from a topic, by which the topic can be told from a later one of the same name.</summary>
public sealed record TopicMark(string ConsumerGroup, string Topic, int Partition, long Offset, long Hash);
