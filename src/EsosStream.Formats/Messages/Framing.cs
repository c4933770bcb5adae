using System.Text;
using EsosStream.Formats.Records;

namespace EsosStream.Formats.Messages;

/// <summary>What stands before a message's JSON, or in its place.</summary>
internal static class Framing
{
    private const string Remedy = "Avro and Protobuf are read from Kafka, behind a schema id, with --schema-registry";

    public static ReadOnlySpan<byte> WhiteSpace => " \t\r\n"u8;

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
        if (value.Length > Limits.MessageBytes)
        {
            return $"the message is larger than {Limits.MessageBytes >> 20} MiB; send it in parts";
        }

        int prefix = PrefixLength(value);
        ReadOnlySpan<byte> body = value[prefix..].TrimStart(WhiteSpace);
        if (BeginsAsJson(body) && (body.Length < 1024 || !IsBinary(body[..1024])))
        {
            return null;
        }

        if (OtherFormat(value, declared) is { } other)
        {
            return other;
        }

        // A bad first line must not cost the lines after it.
        bool isBinary = IsBinary(body);
        if (!isBinary && body.Contains((byte)'\n') && body.IndexOf("{\""u8) >= 0)
        {
            return null;
        }

        if (prefix > 0 || Mentions(declared, "schema_id"))
        {
            return "the message has a Schema Registry id but is not JSON, "
                + $"so it is probably Avro or Protobuf; {Remedy}";
        }

        if (body.IsEmpty)
        {
            return "the message holds only white space";
        }

        if (!isBinary && body.Contains((byte)'{'))
        {
            return null;
        }

        return isBinary || body.ContainsAnyInRange((byte)0, (byte)8)
            ? $"the message is binary, {LooksLike(value)}; only JSON is read as it comes, and {Remedy}"
            : NotAnObject(body);
    }

    // Text may have a damaged line, but not a control byte among every hundred.
    private static bool IsBinary(ReadOnlySpan<byte> body)
    {
        int controls = 0;
        foreach (byte next in body)
        {
            controls += next is (> 0 and < 9) or (> 13 and < 26) ? 1 : 0;
        }

        return controls >= 4 && controls * 100L >= body.Length;
    }

    private static string LooksLike(ReadOnlySpan<byte> value) =>
        value switch
        {
            [(byte)'P', (byte)'K', 3, 4, ..] => "a zip archive or a workbook",
            [(byte)'P', (byte)'A', (byte)'R', (byte)'1', ..] => "a Parquet file",
            [(byte)'%', (byte)'P', (byte)'D', (byte)'F', ..] => "a PDF file",
            [0x89, (byte)'P', (byte)'N', (byte)'G', ..] or [0xff, 0xd8, 0xff, ..] => "a picture",
            [0x28, 0xb5, 0x2f, 0xfd, ..] or [0x04, 0x22, 0x4d, 0x18, ..] => "compressed with zstd or lz4",
            _ => "perhaps Avro or Protobuf",
        };

    public static string NotAnObject(ReadOnlySpan<byte> text) =>
        $"not a JSON object: {Names.Quote(Encoding.UTF8.GetString(text[..Math.Min(text.Length, 200)]))}";

    public static bool IsUtf16(ReadOnlySpan<byte> value) =>
        value
            is [0xff, 0xfe, ..]
                or [0xfe, 0xff, ..]
                or [(byte)'{' or (byte)'[', 0, ..]
                or [0, (byte)'{' or (byte)'[', 0, ..];

    public static bool BeginsAsJson(ReadOnlySpan<byte> body) =>
        body switch
        {
            [(byte)'{', var next, ..] => "\"} \t\r\n"u8.Contains(next),
            [(byte)'[', var next, ..] => "{] \t\r\n"u8.Contains(next),
            _ => false,
        };

    private static string? OtherFormat(ReadOnlySpan<byte> value, string? declared)
    {
        if (value is [0x1f, 0x8b, ..])
        {
            return "the message is compressed with gzip; send plain JSON, and let Kafka compress it";
        }

        if (IsUtf16(value))
        {
            return "the message is UTF-16; JSON messages must be UTF-8";
        }

        if (Mentions(declared, "avro") || value.StartsWith("Obj\u0001"u8) || value is [0xc3, 0x01, ..])
        {
            return $"the message is Avro; {Remedy}";
        }

        return Mentions(declared, "proto") ? $"the message is Protobuf; {Remedy}" : null;
    }

    private static bool Mentions(string? declared, string word) =>
        declared?.Contains(word, StringComparison.OrdinalIgnoreCase) == true;
}
