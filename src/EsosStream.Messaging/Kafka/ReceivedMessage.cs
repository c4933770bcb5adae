using System.Buffers.Binary;
using System.Security.Cryptography;
using System.Text;
using Confluent.Kafka;
using EsosStream.Monitoring.Feeds;

namespace EsosStream.Messaging.Kafka;

/// <summary>What a poll gave: a message, or word that a partition has been read to its end.</summary>
public readonly struct ReceivedMessage
{
    private readonly ConsumeResult<byte[]?, byte[]?> result;

    internal ReceivedMessage(ConsumeResult<byte[]?, byte[]?> result) => this.result = result;

    /// <summary>If so, there is nothing else to ask.</summary>
    public bool IsEndOfPartition => result.Message is null;

    public string Topic => result.Topic;

    public byte[]? Key => Framed(result.Message.Key, "__key_schema_id");

    public byte[] Value => Framed(result.Message.Value, "__value_schema_id") ?? [];

    public long Offset => result.Offset.Value;

    internal TopicPartitionOffset Place => result.TopicPartitionOffset;

    /// <summary>Where it lies, for people.</summary>
    public string Origin => $"{result.Topic}[{result.Partition.Value}] offset {result.Offset.Value}";

    public KeyValuePair<string, string>[]? Headers =>
        result.Message.Headers is { Count: > 0 } headers ? [.. headers.Select(AsText)] : null;

    /// <summary>By its sender's clock, but no later than now; null if it carries no time.</summary>
    public DateTime? SentAt(DateTimeOffset now)
    {
        Timestamp stamp = result.Message.Timestamp;
        if (stamp.Type == TimestampType.NotAvailable)
        {
            return null;
        }

        return Timestamp.UnixTimestampMsToDateTime(Math.Clamp(stamp.UnixTimestampMs, 0, now.ToUnixTimeMilliseconds()));
    }

    public TopicMark MarkFor(string group)
    {
        long hash = BinaryPrimitives.ReadInt64LittleEndian(SHA256.HashData(result.Message.Value ?? []));
        return new(
            group,
            result.Topic,
            result.Partition,
            result.Offset,
            hash ^ result.Message.Timestamp.UnixTimestampMs
        );
    }

    /// <summary>A schema id that travels in a header is put before the bytes, where others have theirs.</summary>
    private byte[]? Framed(byte[]? body, string header) =>
        result.Message.Headers is { Count: > 0 } headers
        && headers.TryGetLastBytes(header, out byte[]? id)
        && id is [0 or 1, _, _, _, _, ..]
        && body is not null
            ? [.. id, .. body]
            : body;

    private static KeyValuePair<string, string> AsText(IHeader header) =>
        new(header.Key, Encoding.UTF8.GetString(header.GetValueBytes() ?? []));
}
