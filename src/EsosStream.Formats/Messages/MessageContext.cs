using EsosStream.Monitoring.Feeds;

namespace EsosStream.Formats.Messages;

/// <summary>What is known of a message besides its bytes.</summary>
/// <param name="Now">An event more than five minutes after this is rejected.</param>
public readonly record struct MessageContext(DateTimeOffset Now)
{
    /// <summary>The Kafka topic, which may be bound to a fleet.</summary>
    public string? Topic { get; init; }

    /// <summary>Why the message could not be decoded with its schema, if that was tried.</summary>
    public string? DecodingFault { get; init; }

    /// <inheritdoc cref="Schemas.DecodedMessage.HasTypes"/>
    public bool HasTypes { get; init; }

    /// <summary>The Kafka key, which may name a record, and which a mapping may split.</summary>
    public byte[]? Key { get; init; }

    /// <summary>With the offset, it orders a table's rows that state no order. It is now, unless it is given.</summary>
    public DateTime? SentAt { get; init; }

    public long Offset { get; init; }

    /// <summary>On a retry, <see cref="Rejection.Arrival"/>, in place of the four above.</summary>
    public string? Arrival { get; init; }

    /// <summary>The fleet of records that name none. It goes before the topic's.</summary>
    public string? DefaultFleet { get; init; }

    /// <summary>
    /// Kafka or HTTP headers.
    /// Only <c>content-type</c>, <c>ce_*</c>, <c>ce-*</c>, <c>__debezium.*</c> and <c>__value_schema_id</c> are read.
    /// </summary>
    public IReadOnlyList<KeyValuePair<string, string>>? Headers { get; init; }
}

/// <summary>A record that was not taken.</summary>
/// <param name="Payload">The record's own bytes, which can be read again without the message's headers.</param>
/// <param name="Reason">One line of bounded length.</param>
/// <param name="Index">The record's place in its message, from 0.</param>
public sealed record Rejection(byte[] Payload, string Reason, int Index)
{
    /// <summary>What a retry needs to know of its message: its key, and its place among the others.</summary>
    public string? Arrival { get; init; }

    public IReadOnlyList<RejectedSubject> Subjects { get; init; } = [];
}
