using System.Collections.Concurrent;
using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using StandardWebhooks;
using StandardWebhooks.Diagnostics;

namespace EsosStream.Testing;

public sealed record ReceivedRequest(string Target, IHeaderDictionary Headers, string Body, int Answered)
{
    public JsonNode Json => JsonNode.Parse(Body)!;

    /// <summary>
    /// By a verifier that shares no code with the sender. It overlooks the last of several signatures, so it is given
    /// one at a time.
    /// </summary>
    public bool IsSignedWith(string secret) =>
        Headers["webhook-signature"]
            .ToString()
            .Split(' ')
            .Any(signature =>
            {
                try
                {
                    new StandardWebhook(secret).Verify(
                        Body,
                        new HeaderDictionary(Headers.ToDictionary(StringComparer.OrdinalIgnoreCase))
                        {
                            ["webhook-signature"] = signature,
                        }
                    );
                    return true;
                }
                catch (WebhookVerificationException)
                {
                    return false;
                }
            });
}

/// <summary>An HTTP server on loopback that records what it is sent, and answers as told.</summary>
public sealed class WebhookReceiver : IAsyncDisposable
{
    public static readonly string Secret = "whsec_" + Convert.ToBase64String("a secret known only to these tests"u8);

    private readonly ConcurrentQueue<ReceivedRequest> requests = new();
    private readonly WebApplication server;

    private WebhookReceiver()
    {
        WebApplicationBuilder builder = WebApplication.CreateEmptyBuilder(new());
        builder.WebHost.UseKestrelCore().UseUrls("http://127.0.0.1:0");
        server = builder.Build();
        server.Run(async context =>
        {
            using StreamReader reader = new(context.Request.Body);
            string body = await reader.ReadToEndAsync();
            Answer(context.Response);
            HeaderDictionary headers = new(context.Request.Headers.ToDictionary(StringComparer.OrdinalIgnoreCase));
            requests.Enqueue(
                new(context.Request.Path + context.Request.QueryString, headers, body, context.Response.StatusCode)
            );
            await (Says.Length > 0 ? context.Response.WriteAsync(Says) : Task.CompletedTask);
        });
    }

    public Action<HttpResponse> Answer { get; set; } = _ => { };

    public string Says { get; set; } = "";

    public string Url => server.Urls.Single();

    public IReadOnlyList<ReceivedRequest> Requests => [.. requests];

    public IReadOnlyList<ReceivedRequest> Accepted => [.. requests.Where(request => request.Answered == 200)];

    public static async Task<WebhookReceiver> StartAsync()
    {
        WebhookReceiver receiver = new();
        await receiver.server.StartAsync();
        return receiver;
    }

    public ValueTask DisposeAsync() => server.DisposeAsync();
}
