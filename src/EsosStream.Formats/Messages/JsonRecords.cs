using System.Buffers;
using System.Text;
using System.Text.Json;
using EsosStream.Formats.Records;

namespace EsosStream.Formats.Messages;

/// <summary>
/// Finds the objects in JSON Lines, an array, or objects one after another.
/// After bytes that are not JSON it finds the next
/// record, so one bad record costs no other. The bytes may come in pieces.
/// </summary>
/// <param name="sampled">Of how many records the unread fields are wanted.</param>
internal sealed class JsonRecords(FieldPaths paths, int sampled = 0)
{
    private static readonly SearchValues<byte> Between = SearchValues.Create(" \t\r\n,\u001e\u001a"u8);

    private Nesting nesting;

    public bool InArray { get; private set; }

    public JsonFields Fields { get; } = new(paths, sampled);

    /// <summary>Where the last record began.</summary>
    public int Start { get; private set; }

    /// <summary>Why the last record is not a JSON object, or null if <see cref="Fields"/> holds it.</summary>
    public string? Fault { get; private set; }

    public void Reset(Nesting nesting = Nesting.None) => (InArray, this.nesting) = (false, nesting);

    /// <summary>Moves past the next record. False if the bytes hold no further whole one.</summary>
    /// <param name="final">Whether no more bytes will follow.</param>
    public bool Next(ReadOnlySpan<byte> json, ref int position, bool final)
    {
        while (position < json.Length)
        {
            Start = position;
            ReadOnlySpan<byte> rest = json[position..];
            if (rest[0] == '{')
            {
                return ReadObject(json, ref position, final);
            }

            if (Between.Contains(rest[0]) || rest.StartsWith(Encoding.UTF8.Preamble))
            {
                position += rest[0] == 0xEF ? 3 : 1;
            }
            else if (OpensOrClosesArray(json, position))
            {
                InArray = rest[0] == '[';
                position++;
            }
            else
            {
                bool comment = rest[0] == '#' || rest.StartsWith("//"u8) || rest.StartsWith("```"u8);
                int length = InArray && !comment ? ValueLength(rest, oneLine: true) : LineLength(rest);
                if (length == rest.Length && !final)
                {
                    return false;
                }

                position += length;
                if (!comment)
                {
                    Fault = Framing.NotAnObject(rest[..length]);
                    return true;
                }
            }
        }

        if (final && InArray)
        {
            Start = position;
            Fault = "the JSON array is not closed, so its end may be missing";
            InArray = false;
            return true;
        }

        return false;
    }

    // Inside an array, a bracket that begins a line opens the next array.
    private bool OpensOrClosesArray(ReadOnlySpan<byte> json, int position) =>
        json[position] switch
        {
            (byte)'[' => !InArray || position == 0 || json[position - 1] == '\n',
            (byte)']' => InArray,
            _ => false,
        };

    private bool ReadObject(ReadOnlySpan<byte> json, ref int position, bool final)
    {
        ReadOnlySpan<byte> rest = json[position..];
        bool cutOff = false;
        try
        {
            if (Fields.Read(rest, nesting) is > 0 and int whole)
            {
                position += whole;
                Fault = null;
                return true;
            }

            cutOff = true;
            Fault = "not valid JSON: the object is not closed, so its end may be missing";
        }
        catch (JsonException wrong)
        {
            Fault = Explain(wrong);
        }

        // A record that starts on its brace's line is taken to end with that line; an
        // indented one runs to its closing brace.
        bool indented = rest[1..].TrimStart(" \t"u8) is [(byte)'\r' or (byte)'\n', ..];
        int length = indented || InArray ? ValueLength(rest, oneLine: !indented) : LineLength(rest);
        if (!final && (cutOff || length == rest.Length))
        {
            return false;
        }

        position += length;
        InArray &= position < json.Length;
        return true;
    }

    private static string Explain(JsonException wrong)
    {
        if (wrong.Message.Contains("maximum configured depth", StringComparison.Ordinal))
        {
            return $"the JSON is nested more than {Limits.Depth} deep";
        }

        string cause = wrong.Message.Split([" LineNumber:", " Change the reader"], StringSplitOptions.None)[0];
        return $"not valid JSON: {Names.Printable(cause.TrimEnd('.'), 160)}";
    }

    private static int LineLength(ReadOnlySpan<byte> text) =>
        text.IndexOfAny("\r\n"u8) is >= 0 and int end ? end : text.Length;

    /// <summary>How far a broken value reaches, going by its brackets and quotes. At least 1.</summary>
    private static int ValueLength(ReadOnlySpan<byte> text, bool oneLine)
    {
        int depth = 0;
        bool quoted = false;
        for (int at = 0; at < text.Length; at++)
        {
            switch (text[at])
            {
                case (byte)'\n' or (byte)'\r' when oneLine || text[(at + 1)..] is [(byte)'{', ..]:
                case (byte)',' or (byte)']' when !quoted && depth == 0 && at > 0:
                    return at;
                case (byte)'\n':
                    quoted = false;
                    break;
                case (byte)'\\' when quoted && text[(at + 1)..] is [(byte)'"' or (byte)'\\', ..]:
                    at++;
                    break;
                case (byte)'"':
                    quoted = !quoted;
                    break;
                case (byte)'{' or (byte)'[' when !quoted:
                    depth++;
                    break;
                case (byte)'}' or (byte)']' when !quoted && --depth <= 0:
                    return at + 1;
                default:
                    break;
            }
        }

        return text.Length;
    }
}
