using System.Diagnostics;
using EsosStream.Testing;

namespace EsosStream.Tests.Api;

public class GuardedServiceTests(GuardedService guarded) : IClassFixture<GuardedService>
{
    private const string Reader = $"Authorization: Bearer {GuardedService.ReadToken}";
    private const string Writer = $"Authorization: Bearer {GuardedService.WriteToken}";

    private readonly EsosProcess service = guarded.Service;

    [Theory]
    [InlineData("/api/v1/status")]
    [InlineData("/api/v1/fleets/pair/estimates")]
    [InlineData("/api/v1/fleets/pair/estimates/history")]
    [InlineData("/api/v1/fleets/pair/systems")]
    [InlineData("/api/v1/alerts")]
    [InlineData("/api/v1/rejected")]
    [InlineData("/metrics")]
    public async Task Reading_takes_the_read_token(string route)
    {
        Assert.Contains("read token", await service.SendAsync($"GET {route}").ProblemAsync(401));
        await service.SendAsync($"GET {route}", null, Reader[..^1]).ProblemAsync(401);
        await service.SendAsync($"GET {route}?access_token={GuardedService.ReadToken}").ProblemAsync(401);
        await service.SendAsync($"GET {route}", null, Writer).ProblemAsync(403);
        await service.SendAsync($"GET {route}", null, Reader, "Sec-Fetch-Site: cross-site").ProblemAsync(403);
        await service.SendAsync($"GET {route}", null, Reader, "Host: any.example").OkAsync();
    }

    [Fact]
    public async Task Writing_takes_the_write_token_which_also_reads_the_designs()
    {
        byte[] body = Calls.Event("pair", "posted", 1, type: "started").Bytes();

        using HttpResponseMessage anonymous = await service.SendAsync("POST /api/v1/events", body);
        Assert.Equal((401, "Bearer"), ((int)anonymous.StatusCode, anonymous.Headers.WwwAuthenticate.ToString()));
        Assert.Contains("write token", await service.SendAsync("POST /api/v1/events", body, Reader).ProblemAsync(403));
        Assert.Contains("\"stored\":1", await service.SendAsync("POST /api/v1/events", body, Writer).OkAsync());
        await service.SendAsync("GET /api/v1/fleets", null, Writer).OkAsync();
        await service.SendAsync("GET /api/v1/fleets").ProblemAsync(401);
    }

    [Theory]
    [InlineData("/")]
    [InlineData("/health/live")]
    [InlineData("/health/ready")]
    [InlineData("/openapi/v1.json")]
    public async Task What_holds_no_data_is_open(string route) =>
        Assert.DoesNotMatch(@"\bpair\b", await service.SendAsync($"GET {route}").OkAsync());

    [Fact]
    public async Task An_event_becomes_an_alert_over_TLS_and_SASL_and_no_secret_shows()
    {
        await guarded.Kafka.ProduceAsync("esos.events", Calls.Event("pair", "secure", 1, "a"));

        using TopicReader alerts = guarded.Kafka.Read("esos.alerts");
        await alerts.WaitForAsync(message => message.Key == "pair/secure", "the alert");
        string status = await Wait.ForAsync(
            () => service.SendAsync("GET /api/v1/status", null, Reader).OkAsync(),
            text => text.Contains("answered 500", StringComparison.Ordinal),
            "the webhook's failure"
        );
        Assert.Matches("""source":"esos.events","records":[1-9].*"what":"failed events""", status);
        await service.WaitForLogAsync("answered 500");
        Assert.Equal("/path-s3cret?keys=a,query-s3cret", guarded.Webhook.Requests[0].Target);
        Assert.True(guarded.Webhook.Requests[0].IsSignedWith(WebhookReceiver.Secret));
        Assert.Contains("sasl.password", service.Log);
        string[] shown =
        [
            status,
            service.Log,
            await service.SendAsync("GET /metrics", null, Reader).OkAsync(),
            (await ChildProcess.RunAsync(guarded.Serve("--help"))).Output,
        ];
        Assert.All(shown, AssertNoSecret);
    }

    [Fact]
    public async Task A_wrong_SASL_password_is_named_by_the_probe()
    {
        await using EsosProcess refused = await EsosProcess.StartAsync(
            guarded.Serve(WithKafkaOption("sasl.password=wrong-s3cret"))
        );

        AssertNoSecret(await refused.ReadinessAsync("Invalid username or password") + refused.Log);
    }

    [Theory]
    [InlineData("client.id=mine", 0, "ok: Kafka answers, and has esos.events, esos.alerts, esos.events.rejected")]
    [InlineData("ssl.ca.location=probe", 1, "certificate")]
    public async Task Check_tries_the_same_settings(string option, int exitCode, string says)
    {
        ProcessStartInfo check = guarded.Serve(WithKafkaOption(option));
        check.ArgumentList[0] = "check";
        check.Environment.Remove("ESOS_DATABASE");

        ProcessResult result = await ChildProcess.RunAsync(check);

        Assert.Contains(says, result.Output);
        Assert.Equal(exitCode, result.ExitCode);
        AssertNoSecret(result.Output + result.Error);
    }

    [Theory]
    [InlineData("wrong-s3cret", null, "password authentication failed for user \"guarded\"")]
    [InlineData(GuardedService.DatabasePassword, "absent", "database \"absent\" does not exist")]
    public async Task A_database_that_refuses_ends_the_service(string password, string? name, string says)
    {
        ProcessResult result = await ChildProcess.RunAsync(
            guarded.Serve("--database", guarded.DatabaseUrl(password, name))
        );

        Assert.Equal(1, result.ExitCode);
        Assert.StartsWith($"esos: PostgreSQL: {says}", result.Error.TrimEnd().Split('\n')[^1]);
        AssertNoSecret(result.Error);
    }

    [Fact]
    public async Task A_port_in_use_ends_the_service()
    {
        ProcessResult result = await ChildProcess.RunAsync(
            guarded.Serve("--urls", $"http://{service.Address.Authority}")
        );

        Assert.Equal(1, result.ExitCode);
        Assert.Matches($@"^esos: .*{service.Address.Authority}: address already in use\.\n$", result.Error);
    }

    [Theory]
    [InlineData("sasl.pasword=s3cret", "sasl.pasword")]
    [InlineData("compression.type=zip", "zip")]
    [InlineData("ssl.ca.location=/no/such/ca.pem", "ssl.ca.location")]
    public async Task A_setting_that_librdkafka_refuses_is_wrong_usage(string option, string says)
    {
        ProcessResult result = await ChildProcess.RunAsync(guarded.Serve(WithKafkaOption(option)));

        Assert.Equal(2, result.ExitCode);
        Assert.Matches($"^esos: --kafka-option.*{says}", result.Error);
        AssertNoSecret(result.Error);
    }

    private static void AssertNoSecret(string text)
    {
        Assert.NotEmpty(text);
        Assert.DoesNotContain("s3cret", text);
        Assert.DoesNotContain(WebhookReceiver.Secret["whsec_".Length..], text);
    }

    private string[] WithKafkaOption(string option) =>
        [
            .. guarded.Serve().Environment["ESOS_KAFKA_OPTION"]!
                .Split(';')
                .Append(option)
                .SelectMany(pair => (string[])["--kafka-option", pair]),
        ];
}
