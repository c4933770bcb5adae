using System.Buffers;
using System.Text.Json;
using EsosStream.Formats.Messages;
using EsosStream.Formats.Records;

namespace EsosStream.Formats.Schemas;

public enum SchemaKind
{
    Avro,
    Protobuf,
    Json,
}

/// <param name="Name">By which other schemas refer to it.</param>
public sealed record SchemaText(string Name, string Text);

/// <summary>A message as JSON; or as it came, with the reason why it stays so.</summary>
public readonly record struct DecodedMessage(byte[] Value, string? Fault = null)
{
    /// <summary>Whether its schema has told its dates and times from its other numbers.</summary>
    public bool HasTypes { get; init; }
}

/// <summary>A registered schema, which turns the messages that were written with it into JSON. Thread-safe.</summary>
public abstract class WireSchema
{
    /// <summary>Whether a number that the schema says no more of is known to be no date or time.</summary>
    private protected virtual bool StatesTypes => false;

    /// <param name="texts">Each after those that it refers to; the last is the schema itself.</param>
    public static WireSchema Parse(SchemaKind kind, IReadOnlyList<SchemaText> texts)
    {
        try
        {
            return kind switch
            {
                SchemaKind.Avro => new AvroSchema(texts),
                SchemaKind.Protobuf => new ProtobufSchema(texts),
                _ => Unusable("it is a JSON Schema, and the message is not JSON"),
            };
        }
        catch (Exception wrong) when (wrong is not OutOfMemoryException)
        {
            // The parsers throw many kinds, and none of them may stop the feed.
            return Unusable($"it cannot be parsed: {Names.Printable(wrong.Message, 300)}");
        }
    }

    /// <summary>One that gives this reason for every message.</summary>
    public static WireSchema Unusable(string why) => new Refusal(why);

    /// <param name="message">With its prefix.</param>
    public DecodedMessage Decode(SchemaId id, byte[] message)
    {
        var output = new ArrayBufferWriter<byte>(4 * Math.Min(message.Length, 1 << 16));
        try
        {
            using (var json = new Utf8JsonWriter(output, PlainJson.Options))
            {
                Write(message.AsSpan(Framing.PrefixLength(message)), json);
            }

            return new(output.WrittenSpan.ToArray()) { HasTypes = StatesTypes };
        }
        catch (FormatException wrong)
        {
            return new(message, $"the message cannot be read with its schema, {id}: {wrong.Message}");
        }
    }

    /// <exception cref="FormatException">The bytes do not fit the schema.</exception>
    private protected abstract void Write(ReadOnlySpan<byte> body, Utf8JsonWriter json);

    private sealed class Refusal(string why) : WireSchema
    {
        private protected override void Write(ReadOnlySpan<byte> body, Utf8JsonWriter json) =>
            throw new FormatException(why);
    }
}
