using EsosStream.Formats.Schemas;

namespace EsosStream.Formats.Messages;

/// <summary>Opens Kafka Connect's <c>{"schema":…,"payload":…}</c>, and keeps the schemas, which each message repeats.</summary>
internal sealed class ConnectWrappers
{
    private const int MostSchemas = 64;
    private const int LongestKept = 1 << 18;

    private readonly List<(byte[] Text, ConnectSchema Schema)> known = [];

    public static bool IsWrapper(JsonMembers members) =>
        members.Has("payload")
        && (
            members["schema"] is [(byte)'{' or (byte)'n', ..]
            || (members.Object("payload") is { } payload && Operation.OfEnvelope(payload) is not null)
        );

    /// <summary>The payload as plain JSON.</summary>
    /// <param name="schema">Null if there is none.</param>
    public ReadOnlySpan<byte> Open(JsonMembers wrapper, out ConnectSchema? schema)
    {
        schema = SchemaOf(wrapper);
        return schema is null ? wrapper["payload"] : schema.Plain(wrapper["payload"]);
    }

    private ConnectSchema? SchemaOf(JsonMembers wrapper)
    {
        foreach ((byte[] text, ConnectSchema kept) in known)
        {
            if (wrapper["schema"].SequenceEqual(text))
            {
                return kept;
            }
        }

        if (wrapper.Object("schema") is not { } members)
        {
            return null;
        }

        var schema = new ConnectSchema(members);
        if (wrapper["schema"].Length <= LongestKept)
        {
            known.RemoveRange(0, known.Count / MostSchemas);
            known.Add((wrapper["schema"].ToArray(), schema));
        }

        return schema;
    }
}
