using System.Collections.Concurrent;
using System.Net;
using Confluent.SchemaRegistry;
using EsosStream.Formats.Records;
using EsosStream.Formats.Schemas;
using EsosStream.Monitoring;
using SchemaId = EsosStream.Formats.Schemas.SchemaId;

namespace EsosStream.Messaging.Schemas;

/// <summary>Fetches schemas with all that they refer to, and keeps them.</summary>
public sealed class SchemaRegistry(RegistrySettings settings) : IDisposable
{
    private const int MostSchemas = 10_000;
    private const int MostReferences = 200;

    /// <summary>The registry's own codes for a subject, a version and a schema that it does not have.</summary>
    private static readonly int[] NotFound = [40401, 40402, 40403];

    /// <summary>A replica may not yet have a schema that was registered a moment ago.</summary>
    private static readonly TimeSpan SecondLook = TimeSpan.FromMilliseconds(250);

    private static readonly TimeSpan ForgetMissing = TimeSpan.FromSeconds(10);

    private readonly CachedSchemaRegistryClient client = settings.Build();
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

        WireSchema? schema = await TryFetchAsync(id).WaitAsync(cancellation);
        if (schema is null)
        {
            await Task.Delay(SecondLook, cancellation);
            schema = await TryFetchAsync(id).WaitAsync(cancellation);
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
    public Task CheckAsync(CancellationToken cancellation) =>
        TryFetchAsync(new(int.MaxValue, null)).WaitAsync(cancellation);

    public void Dispose() => client.Dispose();

    private async Task<WireSchema?> TryFetchAsync(SchemaId id)
    {
        try
        {
            Schema schema = id.Unique is { } unique
                ? await client.GetSchemaByGuidAsync(unique.ToString())
                : await client.GetSchemaAsync(id.Number);
            List<SchemaText> texts = [];
            await AddReferencesAsync(schema, texts, seen: []);
            SchemaKind kind = Enum.Parse<SchemaKind>(schema.SchemaType.ToString());
            return WireSchema.Parse(kind, [.. texts, new("message.proto", schema.SchemaString)]);
        }
        catch (SchemaRegistryException refused) when (NotFound.Contains(refused.ErrorCode))
        {
            return null;
        }
        catch (Exception away) when (away is not OutOfMemoryException)
        {
            // The client lets through whatever its HTTP and JSON libraries throw.
            bool isDenied =
                away is SchemaRegistryException { Status: HttpStatusCode.Unauthorized or HttpStatusCode.Forbidden };
            string what = isDenied ? "refuses the credentials" : "gives no schema";
            throw new FailureException($"{settings.Address} {what}: {Names.Printable(away.Message, 300)}", away);
        }
    }

    private async Task AddReferencesAsync(Schema schema, List<SchemaText> texts, HashSet<string> seen)
    {
        foreach (SchemaReference reference in schema.References ?? [])
        {
            if (seen.Count < MostReferences && seen.Add(reference.Name))
            {
                RegisteredSchema referred = await client.GetRegisteredSchemaAsync(
                    reference.Subject,
                    reference.Version,
                    ignoreDeletedSchemas: false
                );
                await AddReferencesAsync(referred, texts, seen);
                texts.Add(new(reference.Name, referred.SchemaString));
            }
        }
    }
}
