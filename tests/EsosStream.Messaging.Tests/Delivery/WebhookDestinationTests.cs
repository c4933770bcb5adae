using EsosStream.Messaging.Delivery;
using EsosStream.Monitoring;
using EsosStream.Monitoring.Alerts;
using EsosStream.Testing;
using static EsosStream.Testing.SampleAlerts;

namespace EsosStream.Messaging.Tests.Delivery;

public sealed class WebhookDestinationTests : IAsyncLifetime
{
    private WebhookReceiver receiver = null!;

    public async ValueTask InitializeAsync() => receiver = await WebhookReceiver.StartAsync();

    public ValueTask DisposeAsync() => receiver.DisposeAsync();

    [Fact]
    public async Task Both_secrets_of_a_rotation_verify_and_no_other_does()
    {
        const string trace = "00-4bf92f3577b34da6a3ce929d0e0e4736-00f067aa0ba902b7-01";
        string next = "whsec_" + Convert.ToBase64String("the secret that takes over next"u8);
        OutgoingAlert alert = Outgoing(Warning("Pumpstation Süd"))[0] with { TraceParent = trace };

        Assert.Equal(
            new Receipt(1),
            await new WebhookDestination(receiver.Url, [WebhookReceiver.Secret, next]).SendAsync([alert], default)
        );

        ReceivedRequest request = Assert.Single(receiver.Requests);
        Assert.Equal(alert.Json, request.Body);
        Assert.Equal(alert.Alert.Id, request.Headers["webhook-id"]);
        Assert.Equal(trace, request.Headers.TraceParent);
        Assert.True(request.IsSignedWith(WebhookReceiver.Secret));
        Assert.True(request.IsSignedWith(next));
        Assert.False(request.IsSignedWith("whsec_" + Convert.ToBase64String(new byte[32])));
    }

    [Theory]
    [InlineData(500, null, null)]
    [InlineData(307, null, null)]
    [InlineData(429, null, 5)]
    [InlineData(503, "120", 120)]
    [InlineData(503, "999999", 3600)]
    public async Task A_refusal_ends_the_batch_so_that_order_is_kept(int status, string? retryAfter, int? seconds)
    {
        receiver.Answer = response =>
        {
            response.StatusCode = receiver.Requests.Count == 1 ? status : 204;
            response.Headers.RetryAfter = retryAfter;
            response.Headers.Location = "/elsewhere";
        };

        Receipt receipt = await new WebhookDestination(receiver.Url, []).SendAsync(
            Outgoing(Warning("a"), Warning("b"), Warning("c")),
            default
        );

        Assert.Equal((1, seconds), (receipt.Done, (int?)receipt.RetryAfter?.TotalSeconds));
        Assert.Contains($"{status}", receipt.Problem);
        Assert.Equal(2, receiver.Requests.Count);
    }

    [Fact]
    public async Task An_endpoint_that_is_gone_is_not_called_again_and_its_alerts_are_kept()
    {
        receiver.Answer = response => response.StatusCode = 410;
        WebhookDestination destination = new(receiver.Url, []);

        await destination.SendAsync(Outgoing(Warning("a")), default);
        Receipt again = await destination.SendAsync(Outgoing(Warning("a")), default);

        Assert.Equal(0, again.Done);
        Assert.Contains("410", again.Problem);
        Assert.Single(receiver.Requests);
    }

    [Fact]
    public async Task Secrets_in_a_url_are_used_and_never_shown()
    {
        string host = new Uri(receiver.Url).Authority;
        receiver.Answer = response => response.StatusCode = 401;
        WebhookDestination refusing = new($"http://ops:hush%40@{host}/hush?token=hush", []);
        WebhookDestination away = new($"http://ops:hush@127.0.0.1:{Servers.FreePort()}/hush", []);

        Receipt refused = await refusing.SendAsync(Outgoing(Warning("a")), default);
        Receipt unreached = await away.SendAsync(Outgoing(Warning("a")), default);
        InputException wrong = Assert.Throws<InputException>(() =>
            new WebhookDestination($"ftp://ops:hush@{host}/", [])
        );
        InputException weak = Assert.Throws<InputException>(() => new WebhookDestination(receiver.Url, ["whsec_hush"]));

        ReceivedRequest request = Assert.Single(receiver.Requests);
        Assert.Equal("/hush?token=hush", request.Target);
        Assert.Equal($"Basic {Convert.ToBase64String("ops:hush@"u8)}", request.Headers.Authorization);
        Assert.Contains("cannot be reached", unreached.Problem);
        Assert.DoesNotContain(
            "hush",
            string.Concat(refusing.Name, away.Name, refused.Problem, unreached.Problem, wrong.Message, weak.Message)
        );
        Assert.Equal(refusing.Name, new WebhookDestination($"http://ops:changed@{host}/hush?token=hush", []).Name);
        Assert.NotEqual(refusing.Name, new WebhookDestination($"http://{host}/other", []).Name);
    }
}
