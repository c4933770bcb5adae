using System.Text;
using EsosStream.Formats.Records;

namespace EsosStream.Formats.Messages;

/// <summary>What stands before a message's JSON, or in its place.</summary>
internal static class Framing
{
    private const string Cure = "only JSON is read, so have the producer or connector write JSON";

    /// <summary>The length of a Schema Registry prefix: byte 0 and a 4-byte id, or byte 1 and a GUID.</summary>
    public static int PrefixLength(ReadOnlySpan<byte> value) =>
        value switch
        {
            [0, _, _, _, _, _, ..] => 5,
            [1, ..] when value.Length > 17 => 17,
            _ => 0,
        };

    /// <summary>Why a whole message holds no JSON, or null if it may.</summary>
    /// <param name="declared">A content type, or the name of a header that marks a registered schema.</param>
    public static string? Unreadable(ReadOnlySpan<byte> value, string? declared)
    {
        if (value.IsEmpty || value.Length > Limits.MessageBytes)
        {
            return value.IsEmpty
                ? "the message is empty or a tombstone; to cancel an event, send it again with \"retracted\": true"
                : $"the message is larger than {Limits.MessageBytes >> 20} MiB; send it in parts";
        }

        int prefix = PrefixLength(value);
        ReadOnlySpan<byte> body = value[prefix..].TrimStart(" \t\r\n"u8);
        if (
            body
            is [(byte)'{', (byte)'"' or (byte)'}' or (byte)' ' or (byte)'\n' or (byte)'\r' or (byte)'\t', ..]
                or [(byte)'[', (byte)'{' or (byte)']' or (byte)' ' or (byte)'\n' or (byte)'\r' or (byte)'\t', ..]
        )
        {
            return null;
        }

        bool Declares(string word) => declared?.Contains(word, StringComparison.OrdinalIgnoreCase) == true;
        return value is [0x1f, 0x8b, ..]
                ? "the message is compressed with gzip; send plain JSON, and let Kafka compress it"
            : value
                is [0xff, 0xfe, ..]
                    or [0xfe, 0xff, ..]
                    or [(byte)'{' or (byte)'[', 0, ..]
                    or [0, (byte)'{' or (byte)'[', 0, ..]
                ? "the message is UTF-16; JSON messages must be UTF-8"
            : Declares("avro") || value.StartsWith("Obj\u0001"u8) || value is [0xc3, 0x01, ..]
                ? $"the message is Avro; {Cure}"
            : Declares("proto") ? $"the message is Protobuf; {Cure}"
            : body.Contains((byte)'\n') && body.IndexOf("{\""u8) >= 0 ? null
            : prefix > 0 || Declares("schema_id")
                ? $"the message has a Schema Registry id but is not JSON, so it is probably Avro or Protobuf; {Cure}"
            : body.IsEmpty ? "the message holds only white space"
            : body.Contains((byte)'{') ? null
            : body.ContainsAnyInRange((byte)0, (byte)8) ? $"the message is binary, perhaps Avro or Protobuf; {Cure}"
            : $"not a JSON object: {Names.Quote(Encoding.UTF8.GetString(body[..Math.Min(body.Length, 200)]))}";
    }
}
