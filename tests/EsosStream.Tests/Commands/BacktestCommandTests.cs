using System.Text.Json.Nodes;
using EsosStream.Testing;

namespace EsosStream.Tests.Commands;

public sealed class BacktestCommandTests : IDisposable
{
    private readonly TemporaryDirectory directory = new();
    private readonly string[] backtest;

    // Both pumps of one station fail, a day apart; the other station's pump is mended.
    public BacktestCommandTests() =>
        backtest = [
            "backtest",
            directory.Write(
                "log.csv",
                """
                system,type,component,time
                north,started,,2026-01-01
                south,started,,2026-01-01
                south,failed,a,2026-01-10
                south,repaired,a,2026-01-11
                north,failed,b,2026-01-20
                north,failed,a,2026-01-21
                """
            ),
            "--fleets",
            directory.Write(
                "fleets.yaml",
                "fleets: [{name: '[red]pumps', components: [a, b], baseline: {family: exponential, rate: 0.001}}]"
            ),
        ];

    [Fact]
    public async Task It_prints_what_each_threshold_would_have_done()
    {
        ProcessResult json = await EsosProcess.RunAsync([
            .. backtest,
            "--threshold",
            "0.045",
            "--horizon",
            "48",
            "--format",
            "json",
        ]);
        ProcessResult table = await EsosProcess.RunAsync([.. backtest, "--report", directory.PathOf("out.html")]);

        JsonNode result = JsonNode.Parse(json.Output)!;
        Assert.Equal((48, 480, 1), ((int)result["horizon"]!, (int)result["span"]!, (int)result["outages"]!));
        Assert.Equal([0.045, 0.05, 0.2], result["thresholds"]!.AsArray().Select(row => (double)row!["threshold"]!));
        Assert.Equal(24, (double)result["thresholds"]![0]!["medianLeadTime"]!, 1e-9);
        Assert.StartsWith("Backtest of [red]pumps", table.Output);
        Assert.Matches(@"5% \(warning\) .* 1 of 1 .* 24 h", table.Output);
        Assert.Contains("\"outages\":1", await File.ReadAllTextAsync(directory.PathOf("out.html")));
        Assert.Empty(result["dataQuality"]!.AsArray());
        Assert.DoesNotContain("Data quality", table.Output);
    }

    [Fact]
    public async Task It_warns_of_the_faults_in_a_log_that_fit_does()
    {
        // North's pump b, which is out already, fails twice more.
        await File.AppendAllTextAsync(backtest[1], "\nnorth,failed,b,2026-01-22\nnorth,failed,b,2026-01-23\n");

        ProcessResult fit = await EsosProcess.RunAsync(["fit", .. backtest[1..], "--format", "json"]);
        ProcessResult json = await EsosProcess.RunAsync([.. backtest, "--format", "json"]);
        ProcessResult table = await EsosProcess.RunAsync([.. backtest, "--report", directory.PathOf("out.html")]);

        const string Warning = "2 of 5 failures are of components that were already out";
        JsonNode findings = JsonNode.Parse(json.Output)!["dataQuality"]!;
        Assert.Equal(JsonNode.Parse(fit.Output)!["dataQuality"]!.ToJsonString(), findings.ToJsonString());
        Assert.Equal("missingRepairs", (string?)findings[0]!["kind"]);
        Assert.Contains($"warning: [red]pumps: {Warning}", json.Error);
        Assert.Contains($"Warning: {Warning}", table.Output);
        Assert.Contains(Warning, await File.ReadAllTextAsync(directory.PathOf("out.html")));
    }

    [Theory]
    [InlineData("--threshold", "5", "such as 0.05 for 5%")]
    [InlineData("--horizon", "1000", "The log covers 20 days, less than the horizon")]
    public async Task Wrong_usage_is_explained(string option, string value, string message)
    {
        ProcessResult result = await EsosProcess.RunAsync([.. backtest, option, value]);

        Assert.Equal((2, ""), (result.ExitCode, result.Output));
        Assert.Contains(message, result.Error);
    }

    public void Dispose() => directory.Dispose();
}
