using System.Collections.Concurrent;
using System.Net;
using System.Security.Cryptography.X509Certificates;
using System.Text;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Server.Kestrel.Https;

namespace EsosStream.Testing;

/// <summary>
/// The routes of the Schema Registry's REST API that a consumer needs, on loopback, behind a password.
/// </summary>
public sealed class TestRegistry : IAsyncDisposable
{
    public const string User = "reader:s3cret";

    private readonly ConcurrentDictionary<string, object> answers = [];
    private readonly WebApplication server;

    private TestRegistry(X509Certificate2Collection? chain)
    {
        WebApplicationBuilder builder = WebApplication.CreateEmptyBuilder(new());
        builder
            .WebHost.UseKestrelCore()
            .UseKestrelHttpsConfiguration()
            .ConfigureKestrel(kestrel => kestrel.Listen(IPAddress.Loopback, 0, listener =>
                {
                    if (chain is not null)
                    {
                        listener.UseHttps(
                            new HttpsConnectionAdapterOptions
                            {
                                ServerCertificate = chain[0],
                                ServerCertificateChain = chain,
                            }
                        );
                    }
                }));
        server = builder.Build();
        server.Run(AnswerAsync);
    }

    public string Url => server.Urls.Single();

    public bool IsAway { get; set; }

    /// <summary>Only Confluent's has them, since version 8.</summary>
    public bool HasGuids { get; set; } = true;

    /// <summary>Whether its subjects have been soft-deleted.</summary>
    public bool HidesSubjects { get; set; }

    public static Guid GuidOf(int id) => new($"0102030{id}-0506-0708-090a-0b0c0d0e0f10");

    /// <param name="chain">For TLS: its own certificate, and those that it sends with that.</param>
    public static async Task<TestRegistry> StartAsync(X509Certificate2Collection? chain = null)
    {
        var registry = new TestRegistry(chain);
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

        string path = context.Request.Path.Value!;
        if (path == "/token")
        {
            return context.Response.WriteAsJsonAsync(
                new
                {
                    access_token = "t0ken",
                    token_type = "Bearer",
                    expires_in = 3600,
                }
            );
        }

        if (IsAway || (!HasGuids && path.Contains("guids", StringComparison.Ordinal)))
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

        bool isHidden =
            HidesSubjects
            && path.Contains("subjects", StringComparison.Ordinal)
            && context.Request.Query["deleted"] != "true";
        return !isHidden && answers.TryGetValue(path, out object? answer)
            ? context.Response.WriteAsJsonAsync(answer)
            : Fail(404, 40403, "Schema not found");
    }
}
