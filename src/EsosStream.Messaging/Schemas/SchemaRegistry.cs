using System.Collections.Concurrent;
using EsosStream.Formats.Schemas;
using EsosStream.Monitoring;

namespace EsosStream.Messaging.Schemas;

/// <summary>Fetches schemas with all that they refer to, and keeps them.</summary>
public sealed class SchemaRegistry(RegistrySettings settings) : IDisposable
{
    private const int MostSchemas = 10_000;
    private const int MostReferences = 200;

    /// <summary>A replica may not yet have a schema that was registered a moment ago.</summary>
    private static readonly TimeSpan SecondLook = TimeSpan.FromMilliseconds(250);

    private static readonly TimeSpan ForgetMissing = TimeSpan.FromSeconds(10);

    private readonly RegistryClient client = settings.Build();
    private readonly ConcurrentDictionary<SchemaId, (WireSchema Schema, DateTime Until)> known = [];

    /// <summary>Null until it has been fetched.</summary>
    public WireSchema? Find(SchemaId id) =>
        known.TryGetValue(id, out (WireSchema Schema, DateTime Until) entry) && entry.Until > DateTime.UtcNow
            ? entry.Schema
            : null;

    /// <summary>A schema that the registry says it does not have is one that reads no message.</summary>
    /// <exception cref="FailureException">The registry does not say.</exception>
    public async Task<WireSchema> FetchAsync(SchemaId id, CancellationToken cancellation)
    {
        if (Find(id) is { } kept)
        {
            return kept;
        }

        WireSchema? schema = await TryFetchAsync(id, cancellation);
        if (schema is null)
        {
            await Task.Delay(SecondLook, cancellation);
            schema = await TryFetchAsync(id, cancellation);
        }

        if (known.Count >= MostSchemas)
        {
            known.Clear();
        }

        DateTime until = schema is null ? DateTime.UtcNow + ForgetMissing : DateTime.MaxValue;
        schema ??= WireSchema.Unusable($"{settings.Address} does not have it, or one that it refers to");
        known[id] = (schema, until);
        return schema;
    }

    /// <summary>Asks for a schema that no registry has, which takes no more rights than reading does.</summary>
    /// <exception cref="FailureException">The registry does not answer, or refuses.</exception>
    public Task CheckAsync(CancellationToken cancellation) => TryFetchAsync(new(int.MaxValue, null), cancellation);

    public void Dispose() => client.Dispose();

    private async Task<WireSchema?> TryFetchAsync(SchemaId id, CancellationToken cancellation)
    {
        bool byGuid = id.Unique is not null;
        if (await client.GetAsync($"schemas/{(byGuid ? "guids" : "ids")}/{id}", byGuid, cancellation) is not { } schema)
        {
            // Many registries know no GUIDs. Its answer to an id tells such a one from a proxy that has lost it.
            await (byGuid ? CheckAsync(cancellation) : Task.CompletedTask);
            return null;
        }

        List<SchemaText> texts = [];
        if (!await TryAddReferencesAsync(schema, texts, seen: [], cancellation))
        {
            return null;
        }

        return Enum.TryParse(schema.SchemaType ?? nameof(SchemaKind.Avro), ignoreCase: true, out SchemaKind kind)
            ? WireSchema.Parse(kind, [.. texts, new("message.proto", schema.Schema!)])
            : WireSchema.Unusable("it is neither Avro nor Protobuf");
    }

    /// <summary>False if the registry lacks one. A version that was soft-deleted still serves.</summary>
    private async Task<bool> TryAddReferencesAsync(
        RegistryAnswer schema,
        List<SchemaText> texts,
        HashSet<string> seen,
        CancellationToken cancellation
    )
    {
        foreach (RegistryReference reference in schema.References?.Where(one => one is { Subject: not null }) ?? [])
        {
            if (seen.Count == MostReferences || !seen.Add(reference.Name))
            {
                continue;
            }

            string path =
                $"subjects/{Uri.EscapeDataString(reference.Subject)}/versions/{reference.Version}?deleted=true";
            if (
                await client.GetAsync(path, mayLackRoute: false, cancellation) is not { } referred
                || !await TryAddReferencesAsync(referred, texts, seen, cancellation)
            )
            {
                return false;
            }

            texts.Add(new(reference.Name, referred.Schema!));
        }

        return true;
    }
}
