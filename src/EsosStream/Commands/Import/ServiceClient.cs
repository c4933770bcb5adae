using System.CommandLine;
using System.Net;
using System.Net.Http.Headers;
using System.Text.Json;
using EsosStream.Api;
using EsosStream.Formats.Fleets;
using EsosStream.Formats.Records;
using EsosStream.Monitoring;
using EsosStream.Monitoring.Fleets;
using Polly;

namespace EsosStream.Commands.Import;

/// <summary>What the service made of one request's events.</summary>
internal sealed record ImportReceipt(
    long Stored,
    long Repeated,
    IReadOnlyList<RefusedEvent> Rejected,
    long Unmatched = 0
);

internal sealed record RefusedEvent(int Index, string Reason);

/// <summary>The routes of a running service that an import needs.</summary>
internal sealed class ServiceClient : IDisposable
{
    private const string UsualUrl = "http://127.0.0.1:8080";

    private static readonly TimeSpan RetryTimeout = TimeSpan.FromMinutes(5);
    private static readonly JsonSerializerOptions Strict = new(Json.Options)
    {
        RespectRequiredConstructorParameters = true,
        RespectNullableAnnotations = true,
    };

    // A redirect would turn the POST into a GET.
    private readonly HttpClient http = new(
        new SocketsHttpHandler { AllowAutoRedirect = false, ConnectTimeout = TimeSpan.FromSeconds(10) }
    )
    {
        MaxResponseContentBufferSize = 64 << 20,
    };
    private bool answered;

    public ServiceClient(string url, string? token)
    {
        // Neither is repeated in an error, since either may hold a secret.
        if (
            !Uri.TryCreate(url.TrimEnd('/') + "/", UriKind.Absolute, out Uri? address)
            || address is not { Scheme: "http" or "https", UserInfo: "", Query: "", Fragment: "" }
        )
        {
            throw new InputException(
                "--url must be the service's address, such as http://127.0.0.1:8080, with no password or query."
            );
        }

        if (token.AsSpan().ContainsAnyExceptInRange(' ', '~'))
        {
            throw new InputException("The token can hold only printable ASCII characters.");
        }

        http.BaseAddress = address;
        http.DefaultRequestHeaders.Authorization = token is null ? null : new("Bearer", token);
    }

    public static Option<string> UrlOption { get; } =
        new("--url") { Description = $"The running service, or ESOS_URL. [default: {UsualUrl}]", HelpName = "URL" };

    /// <param name="variable">Holds the token if the option does not.</param>
    public static ServiceClient Of(ParseResult parsed, Option<string> token, string variable)
    {
        string? given = parsed.GetValue(token) ?? Environment.GetEnvironmentVariable(variable);
        return new(parsed.Text(UrlOption) ?? UsualUrl, string.IsNullOrWhiteSpace(given) ? null : given.Trim())
        {
            TokenVariable = variable,
        };
    }

    private string TokenVariable { get; init; } = "ESOS_WRITE_TOKEN";

    /// <summary>For a question of the user's, whose mistakes the service explains.</summary>
    public async Task<T> GetAsync<T>(string route, CancellationToken cancellation)
    {
        try
        {
            return await SendAsync<T>(() => new(HttpMethod.Get, route), cancellation);
        }
        catch (FailureException refusal) when (refusal.InnerException is InputException wrong)
        {
            throw wrong;
        }
    }

    public async Task<string[]> GetFleetNamesAsync(CancellationToken cancellation) =>
        [.. (await ListAsync<FleetItem>("api/v1/fleets", cancellation)).Select(item => item.Fleet)];

    public async Task<FleetCatalog> GetFleetsAsync(CancellationToken cancellation)
    {
        List<(Fleet, InputMappings)> fleets = [];
        foreach (FleetItem item in await ListAsync<FleetItem>("api/v1/fleets", cancellation))
        {
            string register = $"api/v1/fleets/{Uri.EscapeDataString(item.Fleet)}/register";
            List<RegisterEntry> entries = item.Listed > 0 ? await ListAsync<RegisterEntry>(register, cancellation) : [];
            fleets.Add((RegisterEntry.AddTo(item.ToFleet(), entries), new(item.Inputs ?? [item.Input])));
        }

        return new(fleets);
    }

    /// <summary>The bodies that were posted under an import's name, compressed with gzip.</summary>
    public Task<List<byte[]>> GetImportedAsync(string import, CancellationToken cancellation) =>
        ListAsync<byte[]>("api/v1/imports", cancellation, $"import={Uri.EscapeDataString(import)}&");

    public Task<ImportReceipt> PostAsync(string? import, ReadOnlyMemory<byte> lines, CancellationToken cancellation) =>
        SendAsync<ImportReceipt>(
            () =>
                new(
                    HttpMethod.Post,
                    $"api/v1/events{(import is null ? "" : $"?import={Uri.EscapeDataString(import)}")}"
                )
                {
                    Content = new ReadOnlyMemoryContent(lines)
                    {
                        Headers = { ContentType = new MediaTypeHeaderValue("application/x-ndjson") },
                    },
                },
            cancellation
        );

    public void Dispose() => http.Dispose();

    private async Task<List<T>> ListAsync<T>(string route, CancellationToken cancellation, string filter = "")
    {
        List<T> items = [];
        string query = $"?{filter}limit={Paging.Most}";
        while (true)
        {
            ListPage<T> page = await SendAsync<ListPage<T>>(() => new(HttpMethod.Get, route + query), cancellation);
            items.AddRange(page.Items);
            if (page.Next is null)
            {
                return items;
            }

            query = $"?{filter}limit={Paging.Most}&cursor={Uri.EscapeDataString(page.Next)}";
        }
    }

    /// <summary>
    /// Repeats a request while the service is busy or unreachable. That is safe, since an event sent twice counts once.
    /// </summary>
    private async Task<T> SendAsync<T>(Func<HttpRequestMessage> create, CancellationToken cancellation)
    {
        const string Later = "Run the import again later; what is already stored will count as repeated.";
        try
        {
            using HttpResponseMessage response = await RetriesUntil(DateTime.UtcNow + RetryTimeout)
                .ExecuteAsync(token => SendOnceAsync(create(), token), cancellation);
            string body = await response.Content.ReadAsStringAsync(cancellation);
            if (response.IsSuccessStatusCode)
            {
                return Parse<T>(body)
                    ?? throw new FailureException(
                        $"{http.BaseAddress} does not answer as EsosStream does; check --url."
                    );
            }

            HttpStatusCode status = response.StatusCode;
            string detail = Names.Printable(
                Parse<ProblemDocument>(body)?.Detail?.TrimEnd('.') ?? response.ReasonPhrase,
                300
            );
            throw new FailureException(
                $"{http.BaseAddress} answered {(int)status}: {detail}. {(IsTransient(status) ? Later : RemedyFor(status))}",
                status is HttpStatusCode.BadRequest or HttpStatusCode.NotFound ? new InputException($"{detail}.") : null
            );
        }
        catch (Exception unreachable) when (IsUnreachable(unreachable))
        {
            throw new FailureException(
                $"{http.BaseAddress} cannot be reached: {unreachable.GetBaseException().Message.TrimEnd('.')}. "
                    + (answered ? Later : "Start the service with esos serve, or give its address with --url."),
                unreachable
            );
        }
    }

    private async ValueTask<HttpResponseMessage> SendOnceAsync(
        HttpRequestMessage request,
        CancellationToken cancellation
    )
    {
        using (request)
        {
            HttpResponseMessage response = await http.SendAsync(request, cancellation);
            answered = true;
            return response;
        }
    }

    // A service that has never answered is more likely a wrong address than an outage.
    private ResiliencePipeline<HttpResponseMessage> RetriesUntil(DateTime deadline) =>
        new ResiliencePipelineBuilder<HttpResponseMessage>()
            .AddRetry(
                new()
                {
                    ShouldHandle = attempt =>
                        new(
                            DateTime.UtcNow + (WaitAskedBy(attempt.Outcome.Result) ?? TimeSpan.Zero) < deadline
                                && (
                                    attempt.Outcome.Result is { } response
                                        ? IsTransient(response.StatusCode)
                                        : answered && IsUnreachable(attempt.Outcome.Exception)
                                )
                        ),
                    MaxRetryAttempts = int.MaxValue,
                    BackoffType = DelayBackoffType.Exponential,
                    Delay = TimeSpan.FromMilliseconds(250),
                    MaxDelay = TimeSpan.FromSeconds(10),
                    DelayGenerator = attempt => new(WaitAskedBy(attempt.Outcome.Result)),
                    OnRetry = attempt => new(attempt.AttemptNumber == 2 ? NoteRetriesAsync() : Task.CompletedTask),
                }
            )
            .Build();

    private Task NoteRetriesAsync() =>
        Console.Error.WriteLineAsync(
            $"note: {http.BaseAddress} is busy or away. Trying again for up to {RetryTimeout.TotalMinutes} minutes."
        );

    private static TimeSpan? WaitAskedBy(HttpResponseMessage? response) =>
        response?.Headers.RetryAfter?.Delta is { Ticks: > 0 } asked ? asked : null;

    private static bool IsUnreachable(Exception? error) =>
        error is HttpRequestException or TaskCanceledException { InnerException: TimeoutException };

    private static bool IsTransient(HttpStatusCode status) =>
        status
            is HttpStatusCode.TooManyRequests
                or HttpStatusCode.BadGateway
                or HttpStatusCode.ServiceUnavailable
                or HttpStatusCode.GatewayTimeout;

    private string RemedyFor(HttpStatusCode status) =>
        status is HttpStatusCode.Unauthorized or HttpStatusCode.Forbidden
            ? $"Give its token in {TokenVariable} or --token."
            : "Check --url.";

    private static T? Parse<T>(string body)
    {
        try
        {
            return JsonSerializer.Deserialize<T>(body, Strict);
        }
        catch (JsonException)
        {
            return default;
        }
    }

    private sealed record ProblemDocument(string? Detail = null);

    private sealed record ListPage<T>(IReadOnlyList<T> Items, string? Next = null);

    private sealed record FleetItem(
        string Fleet,
        IReadOnlyList<string> Components,
        int FailsAt,
        TimeUnit TimeUnit,
        string TimeZone,
        InputMapping Input,
        int Listed = 0,
        IReadOnlyList<InputMapping>? Inputs = null
    )
    {
        public Fleet ToFleet() => new(Fleet, Components, FailsAt) { TimeUnit = TimeUnit, TimeZone = TimeZone };
    }
}
