using System.Runtime.InteropServices;
using System.Text.Json;
using EsosStream.Formats.Schemas;

namespace EsosStream.Formats.Messages;

/// <summary>The plain values of a JSON object, each with its dotted path. Lists are left out.</summary>
internal static class JsonLeaves
{
    private const int Most = 200;

    public static JsonDocumentOptions Options { get; } = new() { MaxDepth = Limits.Depth, AllowTrailingCommas = true };

    /// <param name="json">One valid object.</param>
    public static List<(string Path, string Value)> Of(ReadOnlySpan<byte> json)
    {
        using var document = JsonDocument.Parse(json.ToArray(), Options);
        return Of(document.RootElement);
    }

    public static List<(string Path, string Value)> Of(JsonElement element)
    {
        List<(string, string)> leaves = [];
        Gather(element, "", leaves);
        return leaves;
    }

    public static bool HasSoundName(JsonProperty member) => Decoded(() => member.Name) is not null;

    private static void Gather(JsonElement element, string prefix, List<(string, string)> leaves)
    {
        foreach (JsonProperty member in element.EnumerateObject().TakeWhile(_ => leaves.Count < Most))
        {
            if (Decoded(() => prefix + member.Name) is not { Length: <= Limits.NameLength } path)
            {
                return;
            }

            if (DecimalIn(member.Value) is { } number)
            {
                leaves.Add((path, number));
            }
            else if (member.Value.ValueKind == JsonValueKind.Object)
            {
                Gather(member.Value, $"{path}.", leaves);
            }
            else if (member.Value.ValueKind != JsonValueKind.Array)
            {
                leaves.Add((path, Decoded(member.Value.ToString)?.Trim() ?? ""));
            }
        }
    }

    private static string? DecimalIn(JsonElement value)
    {
        var reader = new Utf8JsonReader(JsonMarshal.GetRawUtf8Value(value), JsonMembers.Options);
        return
            value.ValueKind == JsonValueKind.Object
            && reader.Read()
            && Decimals.OfVariableScale(reader) is { IsEmpty: false } number
            ? number.Text.ToString()
            : null;
    }

    // Broken Unicode in a field that nothing reads is no fault of the record.
    private static string? Decoded(Func<string> read)
    {
        try
        {
            return read();
        }
        catch (InvalidOperationException)
        {
            return null;
        }
    }
}
