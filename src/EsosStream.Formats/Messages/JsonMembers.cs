using System.Globalization;
using System.Text.Json;

namespace EsosStream.Formats.Messages;

/// <summary>The members of one valid JSON object, each as its own bytes.</summary>
internal sealed class JsonMembers
{
    private readonly Dictionary<string, ReadOnlyMemory<byte>> members = [];

    public JsonMembers(ReadOnlyMemory<byte> json)
    {
        var reader = new Utf8JsonReader(json.Span, Options);
        reader.Read();
        while (reader.Read() && reader.TokenType == JsonTokenType.PropertyName)
        {
            string name = TextAt(ref reader);
            reader.Read();
            members[name] = ValueAt(ref reader, json);
        }
    }

    public static JsonReaderOptions Options { get; } = new() { MaxDepth = Limits.Depth, AllowTrailingCommas = true };

    public IReadOnlyCollection<string> Names => members.Keys;

    /// <summary>Empty if there is no such member.</summary>
    public ReadOnlySpan<byte> this[string name] => members.GetValueOrDefault(name).Span;

    /// <summary>Broken Unicode becomes the replacement character, which no name may hold.</summary>
    public static string TextAt(ref Utf8JsonReader reader)
    {
        try
        {
            return reader.GetString()!;
        }
        catch (InvalidOperationException)
        {
            return "\ufffd";
        }
    }

    /// <summary>A string's text, or a number or a truth as it is written. Null for any other value.</summary>
    public static string? TextOf(ReadOnlySpan<byte> value)
    {
        if (value is not [(byte)'"', ..])
        {
            return value is [] or [(byte)'{' or (byte)'[' or (byte)'n', ..]
                ? null
                : System.Text.Encoding.UTF8.GetString(value);
        }

        var reader = new Utf8JsonReader(value);
        reader.Read();
        return TextAt(ref reader);
    }

    public bool Has(string name) => members.ContainsKey(name);

    public string? Text(string name) => TextOf(this[name]);

    /// <summary>Null unless it is a whole number from 0 up, in quotes or not.</summary>
    public long? Count(string name) =>
        long.TryParse(Text(name), NumberStyles.None, CultureInfo.InvariantCulture, out long count) ? count : null;

    public JsonMembers? Object(string name) => this[name] is [(byte)'{', ..] ? new(members[name]) : null;

    /// <summary>The objects in a list.</summary>
    public List<JsonMembers> Objects(string name)
    {
        List<JsonMembers> objects = [];
        var reader = new Utf8JsonReader(this[name] is [(byte)'[', ..] list ? list : "[]"u8, Options);
        reader.Read();
        while (reader.Read() && reader.TokenType == JsonTokenType.StartObject)
        {
            objects.Add(new(ValueAt(ref reader, members[name])));
        }

        return objects;
    }

    private static ReadOnlyMemory<byte> ValueAt(ref Utf8JsonReader reader, ReadOnlyMemory<byte> json)
    {
        int start = (int)reader.TokenStartIndex;
        reader.Skip();
        return json[start..(int)reader.BytesConsumed];
    }
}
