using System.Net;
using System.Net.Http.Json;
using System.Text;
using System.Text.Json;

namespace EsosStream.Testing;

/// <summary>The calls that most tests make to a running service.</summary>
public static class ServiceCalls
{
    /// <summary>Reads a route under /api/v1. Like any client, it asks again when the service says that it should.</summary>
    public static async Task<JsonElement> GetAsync(this EsosProcess service, string route)
    {
        (HttpStatusCode status, string body) = await Wait.ForAsync(
            async () =>
            {
                using HttpResponseMessage response = await service.Http.GetAsync($"/api/v1/{route}");
                return (Status: response.StatusCode, Body: await response.Content.ReadAsStringAsync());
            },
            answer => answer.Status != HttpStatusCode.ServiceUnavailable,
            $"an answer from {route}"
        );
        return status == HttpStatusCode.OK
            ? JsonElement.Parse(body)
            : throw new HttpRequestException($"{route} answered {(int)status}: {body}", inner: null, status);
    }

    /// <summary>Posts JSON Lines, and returns the receipt.</summary>
    public static async Task<JsonElement> PostEventsAsync(this EsosProcess service, params IEnumerable<string> lines)
    {
        using var body = new StringContent(string.Join('\n', lines), Encoding.UTF8, "application/x-ndjson");
        using HttpResponseMessage response = await service.Http.PostAsync("/api/v1/events", body);
        return await response.EnsureSuccessStatusCode().Content.ReadFromJsonAsync<JsonElement>();
    }

    /// <summary>Waits until the status has these counts and, with Kafka, no lag.</summary>
    /// <param name="rejected">Null is any number.</param>
    public static Task<JsonElement> CaughtUpAsync(
        this EsosProcess service,
        long stored,
        long? rejected = 0,
        TimeSpan? timeout = null
    ) =>
        Wait.ForAsync(
            () => service.GetAsync("status"),
            status =>
                status.GetProperty("events").GetProperty("stored").GetRawText() == $"{stored}"
                && (
                    rejected is null
                    || status.GetProperty("events").GetProperty("rejected").GetRawText() == $"{rejected}"
                )
                && (
                    status.GetProperty("kafka").ValueKind == JsonValueKind.Null
                    || status.GetProperty("kafka").GetProperty("lag").GetRawText() == "0"
                ),
            $"{stored} events stored and {rejected} rejected",
            timeout
        );

    /// <summary>Waits until a fleet on the event clock has been fitted and analysed up to its latest event.</summary>
    /// <returns>Its estimates.</returns>
    public static Task<JsonElement> AnalysedAsync(this EsosProcess service, string fleet) =>
        Wait.ForAsync(
            () => service.GetAsync($"fleets/{fleet}/estimates"),
            report =>
                report.TryGetProperty("analysedAsOf", out JsonElement time)
                && time.GetString() == report.GetProperty("asOf").GetString(),
            $"the analysis of {fleet}"
        );

    /// <summary>Waits until a problem in the status says this or, given null, until there is none.</summary>
    public static Task<string> ProblemAsync(this EsosProcess service, string? says) =>
        Wait.ForAsync(
            async () => string.Join('\n', (await service.GetAsync("status")).GetProperty("problems").EnumerateArray()),
            problems => says is null ? problems.Length == 0 : problems.Contains(says, StringComparison.Ordinal),
            says is null ? "no problem" : $"a problem that says '{says}'"
        );

    /// <summary>Waits until the readiness probe says this: <c>"ready"</c>, or part of a reason.</summary>
    public static Task<string> ReadinessAsync(this EsosProcess service, string says) =>
        Wait.ForAsync(
            async () =>
            {
                using HttpResponseMessage response = await service.Http.GetAsync("/health/ready");
                return response.IsSuccessStatusCode
                    ? "ready"
                    : (await response.Content.ReadFromJsonAsync<JsonElement>()).GetProperty("detail").GetString()!;
            },
            answer => says == "ready" ? answer == says : answer.Contains(says, StringComparison.Ordinal),
            $"the readiness probe to say '{says}'"
        );
}
