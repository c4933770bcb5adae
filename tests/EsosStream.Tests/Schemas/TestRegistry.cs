using System.Collections.Concurrent;
using System.Text;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;

namespace EsosStream.Tests.Schemas;

/// <summary>
/// The routes of the Schema Registry's REST API that a consumer needs, on loopback, behind a password.
/// </summary>
internal sealed class TestRegistry : IAsyncDisposable
{
    public const string User = "reader:s3cret";

    private readonly ConcurrentDictionary<string, object> answers = [];
    private readonly WebApplication server;

    private TestRegistry()
    {
        WebApplicationBuilder builder = WebApplication.CreateEmptyBuilder(new());
        builder.WebHost.UseKestrelCore().UseUrls("http://127.0.0.1:0");
        server = builder.Build();
        server.Run(AnswerAsync);
    }

    public string Url => server.Urls.Single();

    public bool IsAway { get; set; }

    public static Guid GuidOf(int id) => new($"0102030{id}-0506-0708-090a-0b0c0d0e0f10");

    public static async Task<TestRegistry> StartAsync()
    {
        var registry = new TestRegistry();
        await registry.server.StartAsync();
        return registry;
    }

    /// <summary>Its subject is "s" and its id.</summary>
    /// <param name="type">Null for Avro, as the registry has it.</param>
    public void Add(int id, string? type, string schema, params (string Name, int Id)[] referred)
    {
        Dictionary<string, object> answer = new()
        {
            ["subject"] = $"s{id}",
            ["version"] = 1,
            ["id"] = id,
            ["schema"] = schema,
            ["references"] = referred.Select(one => new
            {
                name = one.Name,
                subject = $"s{one.Id}",
                version = 1,
            }),
        };
        if (type is not null)
        {
            answer["schemaType"] = type;
        }

        answers[$"/schemas/ids/{id}"] =
            answers[$"/schemas/guids/{GuidOf(id)}"] =
            answers[$"/subjects/s{id}/versions/1"] =
                answer;
    }

    public ValueTask DisposeAsync() => server.DisposeAsync();

    private Task AnswerAsync(HttpContext context)
    {
        Task Fail(int status, int code, string message)
        {
            context.Response.StatusCode = status;
            return context.Response.WriteAsJsonAsync(new { error_code = code, message });
        }

        if (IsAway)
        {
            context.Response.StatusCode = StatusCodes.Status404NotFound;
            return context.Response.WriteAsync("<html>default backend</html>");
        }

        if (
            context.Request.Headers.Authorization != $"Basic {Convert.ToBase64String(Encoding.UTF8.GetBytes(User))}"
            && context.Request.Headers.Authorization != "Bearer t0ken"
        )
        {
            return Fail(401, 401, "Unauthorized");
        }

        return answers.TryGetValue(context.Request.Path.Value!, out object? answer)
            ? context.Response.WriteAsJsonAsync(answer)
            : Fail(404, 40403, "Schema not found");
    }
}
