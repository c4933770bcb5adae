using System.Net;
using System.Net.Http.Headers;
using System.Net.Sockets;
using System.Security.Cryptography;
using System.Text;
using EsosStream.Monitoring;

namespace EsosStream.Messaging.Delivery;

/// <summary>What became of one request.</summary>
/// <param name="Status">Null if no answer came.</param>
/// <param name="Problem">Null for 2xx.</param>
internal sealed record HttpOutcome(HttpStatusCode? Status, string? Problem, TimeSpan? RetryAfter = null)
{
    /// <summary>Empty unless it was asked for. It may echo secrets, and must not be shown.</summary>
    public byte[] Body { get; init; } = [];
}

/// <summary>
/// An operator's URL that takes JSON. Its user, path and query may be secrets, and an answer may echo them,
/// so nothing but the host, the port and status codes ever comes out of here.
/// </summary>
internal sealed class HttpEndpoint
{
    public static readonly TimeSpan Timeout = TimeSpan.FromSeconds(15);

    private static readonly TimeSpan SlowDown = TimeSpan.FromSeconds(5);
    private static readonly TimeSpan LongestWait = TimeSpan.FromHours(1);

    private static readonly string Version = typeof(HttpEndpoint).Assembly.GetName().Version!.ToString(3);

    private static readonly HttpClient Client = new(
        new SocketsHttpHandler
        {
            AllowAutoRedirect = false,
            UseCookies = false,
            // So that a change in DNS is noticed.
            PooledConnectionLifetime = TimeSpan.FromMinutes(2),
            // The built-in spans would record the URL.
            ActivityHeadersPropagator = null,
        }
    )
    {
        Timeout = Timeout,
        MaxResponseContentBufferSize = 32 << 20,
        DefaultRequestHeaders = { UserAgent = { new ProductInfoHeaderValue("EsosStream", Version) } },
    };

    private readonly Uri address;
    private readonly AuthenticationHeaderValue? credentials;

    /// <param name="kind">The option that gave the URL, without its dashes.</param>
    /// <param name="route">Added to the path, unless the path ends in it already.</param>
    public HttpEndpoint(string kind, string url, string route = "")
    {
        if (!Uri.TryCreate(url, UriKind.Absolute, out Uri? given) || given.Scheme is not ("http" or "https"))
        {
            throw new InputException(
                $"--{kind} needs a URL that starts with http:// or https://. "
                    + "Percent-encode any @, /, ? or # in a password."
            );
        }

        address = AddressOf(given, route);
        credentials = CredentialsOf(given);

        // The digest tells two URLs on one host apart.
        // It leaves the password out, so that changing it keeps the backlog.
        byte[] digest = SHA256.HashData(Encoding.UTF8.GetBytes(address.AbsoluteUri));
        Name = $"{kind} {address.Authority} {Convert.ToHexStringLower(digest, 0, 4)}";
    }

    public string Name { get; }

    /// <param name="readsAnswer">Whether the body of the answer is wanted.</param>
    public Task<HttpOutcome> PostAsync(
        byte[] json,
        IEnumerable<KeyValuePair<string, string>> headers,
        bool readsAnswer,
        CancellationToken cancellation
    ) => SendAsync(HttpMethod.Post, address, json, headers, readsAnswer, cancellation);

    /// <param name="sibling">Takes the place of the last part of the URL's path.</param>
    public Task<HttpOutcome> SendAsync(
        HttpMethod method,
        string sibling,
        byte[]? json,
        CancellationToken cancellation
    ) => SendAsync(method, new(address, sibling + address.Query), json, headers: [], readsAnswer: true, cancellation);

    private async Task<HttpOutcome> SendAsync(
        HttpMethod method,
        Uri target,
        byte[]? json,
        IEnumerable<KeyValuePair<string, string>> headers,
        bool readsAnswer,
        CancellationToken cancellation
    )
    {
        using HttpRequestMessage request = new(method, target)
        {
            Content = json is null
                ? null
                : new ByteArrayContent(json) { Headers = { ContentType = new("application/json") } },
            Headers = { Authorization = credentials },
        };
        foreach ((string name, string value) in headers)
        {
            request.Headers.Add(name, value);
        }

        try
        {
            using HttpResponseMessage response = await Client.SendAsync(
                request,
                readsAnswer ? HttpCompletionOption.ResponseContentRead : HttpCompletionOption.ResponseHeadersRead,
                cancellation
            );
            HttpOutcome outcome = response.IsSuccessStatusCode
                ? new(response.StatusCode, null)
                : new(response.StatusCode, Describe((int)response.StatusCode), WaitAskedBy(response));
            return readsAnswer
                ? outcome with
                {
                    Body = await response.Content.ReadAsByteArrayAsync(cancellation),
                }
                : outcome;
        }
        catch (HttpRequestException failure)
        {
            return new(null, Describe(failure));
        }
        catch (OperationCanceledException) when (!cancellation.IsCancellationRequested)
        {
            return new(null, $"did not answer within {Timeout.TotalSeconds} s");
        }
    }

    private static Uri AddressOf(Uri given, string route)
    {
        UriBuilder plain = new(given)
        {
            UserName = "",
            Password = "",
            Fragment = "",
        };
        if (route.Length > 0)
        {
            string path = plain.Path.TrimEnd('/');
            plain.Path = path.EndsWith(route, StringComparison.Ordinal) ? path : path + route;
        }

        return plain.Uri;
    }

    private static AuthenticationHeaderValue? CredentialsOf(Uri given)
    {
        if (given.UserInfo.Length == 0)
        {
            return null;
        }

        string pair = Uri.UnescapeDataString(given.UserInfo.Contains(':') ? given.UserInfo : given.UserInfo + ":");
        return new("Basic", Convert.ToBase64String(Encoding.UTF8.GetBytes(pair)));
    }

    private static string Describe(HttpRequestException failure) =>
        failure switch
        {
            { InnerException: SocketException socket } =>
                $"cannot be reached: {new SocketException((int)socket.SocketErrorCode).Message}",
            { HttpRequestError: HttpRequestError.SecureConnectionError } =>
                "failed the TLS handshake: check its certificate, and that it speaks https",
            _ => $"gave no valid answer ({failure.HttpRequestError})",
        };

    private static string Describe(int status) =>
        status switch
        {
            >= 300 and < 400 => $"answered {status}, and redirects are not followed: configure the final URL",
            401 or 403 => $"answered {status}: check the credentials",
            404 or 405 => $"answered {status}: check the URL's path",
            _ => $"answered {status}",
        };

    private static TimeSpan? WaitAskedBy(HttpResponseMessage response)
    {
        RetryConditionHeaderValue? header = response.Headers.RetryAfter;
        TimeSpan? asked = header?.Delta ?? (header?.Date - DateTimeOffset.UtcNow);
        if (asked is { } wait)
        {
            return TimeSpan.FromTicks(Math.Clamp(wait.Ticks, 0, LongestWait.Ticks));
        }

        bool overloaded = (int)response.StatusCode is 429 or 502 or 504;
        return overloaded ? SlowDown : null;
    }
}
