using EsosStream.Testing;

namespace EsosStream.Tests.Api;

/// <summary>The headers that a browser would send, to a service without tokens.</summary>
[Collection(nameof(OpenService))]
public class CrossSiteTests(OpenService open)
{
    private readonly EsosProcess service = open.Service;

    [Theory]
    [InlineData("Sec-Fetch-Site: cross-site", "Sec-Fetch-Dest: empty", "Origin: https://other.example")]
    [InlineData("Sec-Fetch-Site: cross-site", "Sec-Fetch-Dest: script")]
    [InlineData("Sec-Fetch-Site: cross-site", "Sec-Fetch-Dest: iframe")]
    [InlineData("Sec-Fetch-Site: same-site", "Sec-Fetch-Dest: empty")]
    [InlineData("Origin: https://other.example")]
    [InlineData("Origin: null")]
    [InlineData("Host: localhost:8080", "Origin: http://localhost:3000")]
    [InlineData("Host: other.example", "Origin: http://other.example", "Sec-Fetch-Site: same-origin")]
    [InlineData("Host: localhost.other.example")]
    public async Task Another_site_can_neither_read_nor_post(params string[] headers)
    {
        await service.SendAsync("GET /api/v1/fleets", null, headers).ProblemAsync(403);
        await service.SendAsync("GET /metrics", null, headers).ProblemAsync(403);
        await service
            .SendAsync(
                "POST /api/v1/events",
                Calls.Event("inbox", "foreign", 1, "a").Bytes(),
                [.. headers, "Content-Type: text/plain"]
            )
            .ProblemAsync(403);

        await service.SendAsync("GET /api/v1/fleets/inbox/systems/foreign").ProblemAsync(404);
        await service.SendAsync("GET /health/ready", null, headers).OkAsync();
    }

    [Theory]
    [InlineData("Sec-Fetch-Site: same-origin")]
    [InlineData("Sec-Fetch-Site: none")]
    [InlineData("Host: localhost:8080", "Origin: http://localhost:8080")]
    [InlineData("Host: [::1]:8080")]
    [InlineData("Host: Plant.Example", "Origin: https://plant.example")]
    [InlineData("Host: esos:8080")]
    public async Task Our_own_pages_and_allowed_names_can(params string[] headers)
    {
        Assert.Contains("tanks", await service.SendAsync("GET /api/v1/fleets", null, headers).OkAsync());
        Assert.Contains(
            "\"rejected\":[]",
            await service
                .SendAsync("POST /api/v1/events", Calls.Event("inbox", "native", 1, "a").Bytes(), headers)
                .OkAsync()
        );
    }

    [Fact]
    public async Task A_link_from_another_site_opens_but_its_form_does_not_post()
    {
        string[] navigation = ["Sec-Fetch-Site: cross-site", "Sec-Fetch-Mode: navigate", "Sec-Fetch-Dest: document"];

        await service.SendAsync("GET /api/v1/status", null, navigation).OkAsync();
        await service
            .SendAsync("POST /api/v1/events", Calls.Event("inbox", "foreign", 1, "a").Bytes(), navigation)
            .ProblemAsync(403);
    }

    [Fact]
    public async Task A_preflight_is_given_no_permission()
    {
        using HttpResponseMessage response = await service.SendAsync(
            "OPTIONS /api/v1/events",
            null,
            "Origin: https://other.example",
            "Access-Control-Request-Method: POST"
        );

        Assert.False(response.IsSuccessStatusCode);
        Assert.DoesNotContain(response.Headers, header =>
            header.Key.StartsWith("Access-Control", StringComparison.OrdinalIgnoreCase)
        );
    }
}
