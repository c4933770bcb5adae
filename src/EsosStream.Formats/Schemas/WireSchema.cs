using System.Buffers;
using System.Globalization;
using System.Text;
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
public readonly record struct DecodedMessage(byte[] Value, string? Fault = null);

/// <summary>A registered schema, which turns the messages that were written with it into JSON. Thread-safe.</summary>
public abstract class WireSchema
{
    /// <summary>With arrays of nothing, a few bytes can stand for any amount of JSON.</summary>
    private const int MostBytes = Limits.MessageBytes;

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
            using (var json = new Utf8JsonWriter(output, new() { Encoder = Monitoring.Json.Options.Encoder }))
            {
                Write(message.AsSpan(Framing.PrefixLength(message)), json);
            }

            return new(output.WrittenSpan.ToArray());
        }
        catch (FormatException wrong)
        {
            return new(message, $"the message cannot be read with its schema, {id}: {wrong.Message}");
        }
    }

    /// <exception cref="FormatException">The bytes do not fit the schema.</exception>
    private protected abstract void Write(ReadOnlySpan<byte> body, Utf8JsonWriter json);

    private protected static void RequireRoom(Utf8JsonWriter json)
    {
        if (json.CurrentDepth >= Limits.Depth - 1)
        {
            throw new FormatException($"it is nested more than {Limits.Depth} deep");
        }

        if (json.BytesCommitted + json.BytesPending > MostBytes)
        {
            throw new FormatException($"as JSON it is larger than {MostBytes >> 20} MiB");
        }
    }

    // Bytes that are not UTF-8 become replacement characters, which no name may hold.
    private protected static void WriteText(Utf8JsonWriter json, ReadOnlySpan<byte> text) =>
        json.WriteStringValue(Encoding.UTF8.GetString(text));

    // A float goes by its shortest digits, so that 0.1 is not above 0.1.
    private protected static void WriteNumber(Utf8JsonWriter json, float number) =>
        WriteNumber(json, double.Parse(number.ToString(CultureInfo.InvariantCulture), CultureInfo.InvariantCulture));

    private protected static void WriteNumber(Utf8JsonWriter json, double number)
    {
        if (double.IsFinite(number))
        {
            json.WriteNumberValue(number);
        }
        else
        {
            json.WriteNullValue();
        }
    }

    /// <summary>
    /// A time that no calendar has is written as -1: as a start it is rejected, and as an end it is none.
    /// </summary>
    private protected static void WriteTime(Utf8JsonWriter json, Int128 ticksSince1970, string format)
    {
        Int128 ticks = ticksSince1970 + DateTime.UnixEpoch.Ticks;
        if (ticks < 0 || ticks > DateTime.MaxValue.Ticks)
        {
            json.WriteNumberValue(-1);
            return;
        }

        json.WriteStringValue(new DateTime((long)ticks).ToString(format, CultureInfo.InvariantCulture));
    }

    private protected static class TimeFormats
    {
        public const string Day = "yyyy-MM-dd";
        public const string Clock = "HH:mm:ss.FFFFFF";
        public const string Local = $"{Day}'T'{Clock}";
        public const string Utc = $"{Local}'Z'";
    }

    private sealed class Refusal(string why) : WireSchema
    {
        private protected override void Write(ReadOnlySpan<byte> body, Utf8JsonWriter json) =>
            throw new FormatException(why);
    }
}
