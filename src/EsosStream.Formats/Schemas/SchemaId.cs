using System.Buffers.Binary;
using System.Text.Json;
using EsosStream.Formats.Messages;

namespace EsosStream.Formats.Schemas;

/// <summary>What a message's prefix calls its schema: a number, or else a GUID.</summary>
public readonly record struct SchemaId(int Number, Guid? Unique)
{
    /// <summary>Null if the message has no prefix, or is JSON behind it, which needs no schema to be read.</summary>
    public static SchemaId? Of(ReadOnlySpan<byte> message)
    {
        int length = Framing.PrefixLength(message);
        if (length == 0 || Framing.IsUtf16(message) || IsJson(message[length..]))
        {
            return null;
        }

        return message[0] == 0
            ? new(BinaryPrimitives.ReadInt32BigEndian(message[1..]), null)
            : new(0, new Guid(message[1..length], bigEndian: true));
    }

    public override string ToString() => Unique?.ToString() ?? $"{Number}";

    private static bool IsJson(ReadOnlySpan<byte> body)
    {
        if (!Framing.BeginsAsJson(body))
        {
            return false;
        }

        try
        {
            var reader = new Utf8JsonReader(body);
            return reader.Read() && reader.TrySkip();
        }
        catch (JsonException)
        {
            return false;
        }
    }
}
