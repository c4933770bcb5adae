using System.Diagnostics;
using EsosStream.Testing;
using EsosStream.Tests.Faults;

namespace EsosStream.Tests.Telemetry;

public sealed class SignalTests
{
    [Theory]
    [InlineData("OTEL_EXPORTER_OTLP_METRICS_ENDPOINT=URL/own", "/own")]
    [InlineData("OTEL_EXPORTER_OTLP_ENDPOINT=URL OTEL_TRACES_EXPORTER=none OTEL_METRICS_EXPORTER=none", "/v1/logs")]
    [InlineData("OTEL_EXPORTER_OTLP_ENDPOINT=URL OTEL_SDK_DISABLED=true", "")]
    [InlineData("OTEL_EXPORTER_OTLP_ENDPOINT=URL OTEL_TRACES_EXPORTER=none OTEL_LOGS_EXPORTER=none", "/v1/metrics")]
    public async Task Each_signal_goes_where_its_own_variables_say(string variables, string paths)
    {
        using var home = new TemporaryDirectory();
        await using Collector collector = await Collector.StartAsync(grpc: false);
        ProcessStartInfo serve = EsosProcess.Command(
            "serve",
            "--fleets",
            home.Write("fleets.yaml", Cluster.Tanks),
            "--database",
            await Servers.NewDatabaseAsync(),
            "--kafka",
            // No broker, so that there is something to log, and a port that no other test can take.
            new Uri(collector.Url).Authority
        );
        serve.Environment["OTEL_EXPORTER_OTLP_PROTOCOL"] = "http/protobuf";
        serve.Environment["OTEL_METRIC_EXPORT_INTERVAL"] = serve.Environment["OTEL_BLRP_SCHEDULE_DELAY"] = "200";
        foreach (string[] pair in variables.Split(' ').Select(variable => variable.Split('=')))
        {
            serve.Environment[pair[0]] = pair[1].Replace("URL", collector.Url, StringComparison.Ordinal);
        }

        await using EsosProcess service = await EsosProcess.StartAsync(serve);
        await service.WaitForLogAsync("no broker");
        await Wait.UntilAsync(
            () => !paths.Split(' ', StringSplitOptions.RemoveEmptyEntries).Except(collector.Paths).Any(),
            paths
        );
        Assert.Contains("esos_", await service.Http.GetStringAsync("/metrics"), StringComparison.Ordinal);
        await service.TerminateAsync();

        Assert.Equal(paths, string.Join(' ', collector.Paths));
    }
}
