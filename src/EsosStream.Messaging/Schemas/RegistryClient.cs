using System.Net;
using System.Text.Json;
using System.Text.Json.Serialization;
using Confluent.SchemaRegistry;
using EsosStream.Formats.Records;
using EsosStream.Monitoring;

namespace EsosStream.Messaging.Schemas;

/// <summary>A schema, or else an error, as the registry's REST API gives it.</summary>
/// <param name="SchemaType">Null for Avro.</param>
internal sealed record RegistryAnswer(string? Schema, string? SchemaType, RegistryReference[]? References)
{
    [JsonPropertyName("error_code")]
    public int ErrorCode { get; init; }

    public string? Message { get; init; }
}

internal sealed record RegistryReference(string Name, string Subject, int Version);

/// <summary>Asks each of the registry's addresses in turn, until one answers.</summary>
internal sealed class RegistryClient(
    HttpClient http,
    string[] addresses,
    IAuthenticationHeaderValueProvider? credentials
) : IDisposable
{
    /// <summary>The registry's own codes for a subject, a version and a schema that it does not have.</summary>
    private static readonly int[] NotFound = [40401, 40402, 40403];

    /// <summary>Null if the registry says that it has no such schema.</summary>
    /// <param name="mayLackRoute">Whether a plain 404 counts as that too. Otherwise it may be a proxy's.</param>
    /// <exception cref="FailureException">It does not say.</exception>
    public async Task<RegistryAnswer?> GetAsync(string path, bool mayLackRoute, CancellationToken cancellation)
    {
        List<string> faults = [];
        foreach (string address in addresses)
        {
            try
            {
                (HttpStatusCode status, RegistryAnswer? answer) = await AskAsync($"{address}/{path}", cancellation);
                if (status == HttpStatusCode.OK && answer?.Schema is not null)
                {
                    return answer;
                }

                if (NotFound.Contains(answer?.ErrorCode ?? 0) || (mayLackRoute && status == HttpStatusCode.NotFound))
                {
                    return null;
                }

                bool isDenied = status is HttpStatusCode.Unauthorized or HttpStatusCode.Forbidden;
                string what = isDenied ? "refuses the credentials" : "gives no schema";
                faults.Add($"{address} {what}: HTTP {(int)status} {Names.Printable(answer?.Message, 300)}".TrimEnd());
            }
            catch (Exception away) when (away is not OutOfMemoryException && !cancellation.IsCancellationRequested)
            {
                // Fetching a token lets through whatever its libraries throw.
                string cause = away is HttpRequestException ? away.GetBaseException().Message : away.Message;
                faults.Add($"{address} gives no schema: {Names.Printable(cause, 300)}");
            }
        }

        throw new FailureException(string.Join("; ", faults));
    }

    public void Dispose()
    {
        http.Dispose();
        (credentials as IDisposable)?.Dispose();
    }

    private async Task<(HttpStatusCode, RegistryAnswer?)> AskAsync(string url, CancellationToken cancellation)
    {
        using var request = new HttpRequestMessage(HttpMethod.Get, url);
        request.Headers.Add("Accept", "application/vnd.schemaregistry.v1+json, application/json");
        if (credentials is IAuthenticationBearerHeaderValueProvider bearer)
        {
            if (bearer.NeedsInitOrRefresh())
            {
                await bearer.InitOrRefreshAsync().WaitAsync(cancellation);
            }

            request.Headers.Add("target-sr-cluster", bearer.GetLogicalCluster());
            if (bearer.GetIdentityPool() is { Length: > 0 } pool)
            {
                request.Headers.Add("Confluent-Identity-Pool-Id", pool);
            }
        }

        request.Headers.Authorization = credentials?.GetAuthenticationHeader();
        using HttpResponseMessage response = await http.SendAsync(request, cancellation);
        try
        {
            byte[] body = await response.Content.ReadAsByteArrayAsync(cancellation);
            return (response.StatusCode, JsonSerializer.Deserialize<RegistryAnswer>(body, JsonSerializerOptions.Web));
        }
        catch (JsonException)
        {
            return (response.StatusCode, null);
        }
    }
}
