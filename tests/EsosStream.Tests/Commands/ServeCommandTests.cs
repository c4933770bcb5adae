using System.Diagnostics;
using System.Net;
using System.Net.Sockets;
using System.Text.Json;
using EsosStream.Testing;
using EsosStream.Tests.Api;

namespace EsosStream.Tests.Commands;

public sealed class ServeCommandTests : IDisposable
{
    private const string Passes = "--fleets (or ESOS_FLEETS) is needed";

    private readonly TemporaryDirectory home = new();

    // Ours, but not listening: a database that is away.
    private readonly Socket closed = new(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp);

    public ServeCommandTests() => closed.Bind(new IPEndPoint(IPAddress.Loopback, 0));

    private string Fleets => home.Write("fleets.yaml", "fleets: [{name: pair, components: [a, b]}]");

    private string Away => $"postgres://esos:s3cret@{closed.LocalEndPoint}/esos";

    public void Dispose()
    {
        closed.Dispose();
        home.Dispose();
    }

    // There is no fleet file, so even what passes this check never listens.
    [Theory]
    [InlineData("--urls http://0.0.0.0:8080", "can be reached from other machines")]
    [InlineData("--urls http://127.0.0.1:8080;http://[::]:8080", "http://[::]:8080 can be reached")]
    [InlineData("--urls http://plant.example:8080 --write-token write-s3cret", "can be reached")]
    [InlineData("ESOS_URLS=http://*:8080 ESOS_READ_TOKEN=read-s3cret ESOS_ALLOW_ANONYMOUS=false", "can be reached")]
    [InlineData("ESOS_URLS=http://+:8080 ESOS_READ_TOKEN=read-s3cret ESOS_WRITE_TOKEN=write-s3cret", Passes)]
    [InlineData("--urls http://0.0.0.0:8080 --allow-anonymous", Passes)]
    [InlineData("ESOS_URLS=http://0.0.0.0:8080 --urls http://localhost:8080;http://[::1]:8080", Passes)]
    [InlineData("--urls https://127.0.0.1:8443", "put a proxy in front")]
    [InlineData("--read-token s3cret", "8 or more")]
    [InlineData("--read-token same-s3cret --write-token same-s3cret", "are the same")]
    [InlineData("--read-token read-s3cret", "anyone may send events")]
    [InlineData("--send-token send-s3cret", "or anyone could send")]
    [InlineData("--oidc-authority http://login.example", "must begin with https://")]
    [InlineData("--oidc-authority https://login.example --oidc-client-id a --oidc-client-secret s3cret", "16 or more")]
    [InlineData("--read-tokn s3cret --write-tokn=s3cret", "'--write-tokn'")]
    [InlineData("--database Host=db; Password=s3cret", "'***'")]
    [InlineData("ESOS_READTOKEN=s3cret", "ESOS_READTOKEN is set, but serve has no such option")]
    [InlineData("ESOS_ALLOW_ANONYMOUS=perhaps", "ESOS_ALLOW_ANONYMOUS must be true or false")]
    [InlineData("ESOS_RATE_LIMIT=0", "--rate-limit must be")]
    [InlineData("--fleets FILE", "Give --database")]
    [InlineData("--fleets FILE --database AWAY ESOS_EMBEDDED=1", "--embedded starts its own")]
    [InlineData("--fleets FILE --database AWAY --retention-days 0", "--retention-days must be")]
    [InlineData("--fleets FILE --database AWAY --kafka me:s3cret@CLOSED", "--kafka takes host:port")]
    [InlineData(
        "--fleets FILE --database AWAY --kafka CLOSED --kafka-option sasl.password:s3cret==",
        "number 1 is not of the form key=value"
    )]
    [InlineData(
        "--fleets FILE --database AWAY --kafka CLOSED ESOS_KAFKA_OPTION_SECURITY_PROTOCOL=sasl_ssl",
        "needs sasl.mechanism"
    )]
    [InlineData(
        "--fleets FILE --database AWAY --kafka CLOSED ESOS_KAFKA_OPTION=sasl.username=me;sasl.mechanism=PLAIN",
        "needs security.protocol"
    )]
    [InlineData("--fleets FILE --database AWAY OTEL_EXPORTER_OTLP_ENDPOINT=s3cret", "must be a URL")]
    public async Task Wrong_usage_is_explained_without_repeating_a_secret(string line, string says)
    {
        ProcessResult result = await ChildProcess.RunAsync(Serve(line));

        Assert.Equal((2, ""), (result.ExitCode, result.Output));
        Assert.Contains(says, result.Error);
        Assert.DoesNotContain("s3cret", result.Error);
    }

    [Fact]
    public async Task It_listens_on_loopback_whatever_ASP_NET_is_told()
    {
        await using ChildProcess serve = new(Serve("--fleets FILE --database AWAY ASPNETCORE_URLS=http://127.0.0.1:0"));

        // The port may be taken on this machine, and then the error names it.
        Assert.Equal(
            "http://127.0.0.1:8080",
            (await serve.WaitForLogAsync(@"(?:listening on|bind to address) (http://\S+\d):?\s")).Groups[1].Value
        );
    }

    [Fact]
    public async Task Without_its_database_it_answers_503_and_beyond_the_rate_429()
    {
        await using EsosProcess service = await EsosProcess.StartAsync(
            Serve("--fleets FILE --database AWAY --rate-limit 5")
        );

        await service.ReadinessAsync("PostgreSQL");
        JsonElement status = await service.GetAsync("status");
        Assert.Equal("""{"stored":null,"rejected":null}""", status.Raw("events"));
        Assert.Contains("PostgreSQL", status.Each("problems").Single().GetString());
        Assert.Contains(
            "PostgreSQL",
            await service.SendAsync("POST /api/v1/events", Calls.Event("pair", "one", 1, "a").Bytes()).ProblemAsync(503)
        );
        Assert.Contains("PostgreSQL", await service.SendAsync("GET /api/v1/fleets").ProblemAsync(503));
        Assert.Matches(@"\nesos_ready(\{\})? 0\n", await service.SendAsync("GET /metrics").OkAsync());

        Task<HttpResponseMessage>[] burst =
        [
            .. Enumerable.Range(0, 60).Select(_ => service.SendAsync("GET /api/v1/status")),
        ];
        await Task.WhenAll(burst);
        Assert.Contains(
            "5 requests a second",
            await burst.First(call => !call.Result.IsSuccessStatusCode).ProblemAsync(429)
        );
        Assert.Contains("PostgreSQL", await service.SendAsync("GET /health/ready").ProblemAsync(503));
        await service.SendAsync("GET /health/live").OkAsync();
        await Wait.UntilAsync(
            async () => (await service.SendAsync("GET /api/v1/status")).IsSuccessStatusCode,
            "the next second's allowance"
        );
        Assert.DoesNotContain("s3cret", service.Log + status);
    }

    /// <summary>Words in capitals before an equals sign are variables.</summary>
    private ProcessStartInfo Serve(string line)
    {
        ProcessStartInfo serve = EsosProcess.Command("serve");
        foreach (string word in line.Split(' '))
        {
            if (
                word.Split('=', 2) is [string name, string value]
                && name.All(letter => letter is '_' or (>= 'A' and <= 'Z'))
            )
            {
                serve.Environment[name] = value;
            }
            else
            {
                serve.ArgumentList.Add(
                    word switch
                    {
                        "FILE" => Fleets,
                        "AWAY" => Away,
                        _ => word.Replace("CLOSED", $"{closed.LocalEndPoint}", StringComparison.Ordinal),
                    }
                );
            }
        }

        return serve;
    }
}
