using System.Net.Http.Json;
using System.Text;
using System.Text.Json;
using EsosStream.Testing;

namespace EsosStream.Tests.Api;

/// <summary>Requests whose headers, status or paging matter.</summary>
internal static class Calls
{
    public static readonly DateTime Start = new(2026, 1, 1, 0, 0, 0, DateTimeKind.Utc);

    /// <summary>An event, this many hours after <see cref="Start"/>.</summary>
    public static string Event(
        string fleet,
        string system,
        double hour,
        string? component = null,
        string type = "failed",
        bool retracted = false
    ) =>
        JsonSerializer.Serialize(
            new
            {
                fleet,
                system,
                type,
                component,
                time = Start.AddHours(hour),
                retracted,
            }
        );

    /// <param name="line">A method and a target.</param>
    /// <param name="headers">Each as <c>Name: value</c>.</param>
    public static async Task<HttpResponseMessage> SendAsync(
        this EsosProcess service,
        string line,
        byte[]? body = null,
        params string[] headers
    )
    {
        string[] parts = line.Split(' ');
        using HttpRequestMessage request = new(new(parts[0]), parts[1])
        {
            Content = body is null ? null : new ByteArrayContent(body),
        };
        foreach (string[] header in headers.Select(header => header.Split(": ", 2)))
        {
            Assert.True(
                request.Headers.TryAddWithoutValidation(header[0], header[1])
                    || request.Content!.Headers.TryAddWithoutValidation(header[0], header[1])
            );
        }

        return await service.Http.SendAsync(request);
    }

    public static byte[] Bytes(this string text) => Encoding.UTF8.GetBytes(text);

    /// <summary>Checks that the answer is a problem document of this status, and returns its detail.</summary>
    public static async Task<string> ProblemAsync(this Task<HttpResponseMessage> call, int status)
    {
        using HttpResponseMessage response = await call;
        Assert.Equal(status, (int)response.StatusCode);
        Assert.Equal("application/problem+json", response.Content.Headers.ContentType?.MediaType);
        Assert.Equal(status is 429 or 503, response.Headers.RetryAfter is not null);
        JsonElement problem = await response.Content.ReadFromJsonAsync<JsonElement>();
        Assert.Equal(status, problem.GetProperty("status").GetInt32());
        Assert.NotEmpty(problem.Text("title")!);
        return problem.Text("detail")!;
    }

    /// <summary>Checks that the answer is 200, and returns its body.</summary>
    public static async Task<string> OkAsync(this Task<HttpResponseMessage> call)
    {
        using HttpResponseMessage response = await call;
        string body = await response.Content.ReadAsStringAsync();
        Assert.True((int)response.StatusCode == 200, $"{(int)response.StatusCode}: {body}");
        return body;
    }

    /// <summary>Follows a list to its end.</summary>
    /// <param name="member">Where the list is, if it is not the whole answer.</param>
    public static async Task<List<JsonElement>> ListAsync(
        this EsosProcess service,
        string route,
        int limit,
        string? member = null
    )
    {
        List<JsonElement> items = [];
        for (string? cursor = ""; cursor is not null;)
        {
            JsonElement page = await service.GetAsync(
                $"{route}{(route.Contains('?') ? '&' : '?')}limit={limit}&cursor={cursor}"
            );
            page = member is null ? page : page.GetProperty(member);
            cursor = page.Text("next");
            Assert.InRange(page.Each("items").Length, cursor is null ? Math.Min(items.Count, 1) : limit, limit);
            items.AddRange(page.Each("items"));
        }

        return items;
    }

    public static string? Text(this JsonElement parent, string name) => parent.GetProperty(name).GetString();

    public static double Number(this JsonElement parent, string name) => parent.GetProperty(name).GetDouble();

    public static string Raw(this JsonElement parent, string name) =>
        JsonSerializer.Serialize(parent.GetProperty(name));

    public static JsonElement[] Each(this JsonElement parent, string name) =>
        [.. parent.GetProperty(name).EnumerateArray()];
}
