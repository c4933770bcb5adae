using System.Diagnostics;
using System.Text.Json;
using EsosStream.Output;
using EsosStream.Testing;

namespace EsosStream.Tests.Commands;

public sealed class AnalysisCommandTests : IDisposable
{
    private const string Fleets = """
        fleets:
          - name: pumps
            components: [a, b, c]
            failsAt: 2
            clock: event
            multipliers: {a: [0.001, 0.004], b: [0.002, 0.004], c: [0.002, 0.008]}
          - name: fans
            components: [left, right]
            multipliers: {left: [1, 1], right: [1, 1]}
            input: {fields: {system: Asset}, timeFormat: M/d/yyyy H:mm}
        """;

    // At hour 10: a has 1 failure in 2 + 4 + 10 hours at level 1, and b has 1 in 3 at level 2.
    private const string Log = """
        system,type,component,time
        down,failed,a,2
        down,failed,b,5
        =[red]x,failed,c,4
        idle,stopped,,10
        """;

    private readonly TemporaryDirectory directory = new();
    private readonly string[] fleets;

    public AnalysisCommandTests() => fleets = ["--fleets", directory.Write("fleets.yaml", Fleets)];

    private string[] Fit =>
        ["fit", directory.Write("log.csv", Log), .. fleets, "--fleet", "pumps", "--replicates", "500"];

    public void Dispose() => directory.Dispose();

    [Fact]
    public async Task Fit_prints_the_estimates_document_with_systems_by_falling_risk()
    {
        JsonElement report = JsonElement.Parse(await OutputAsync([.. Fit, "--format", "json", "--history"]));

        Assert.Equal(10, report.GetProperty("asOf").GetDouble());
        Assert.StartsWith(
            """{"component":"a","level":1,"failures":1,"exposure":16,"unrestricted":0.0625,"restricted":0.045454545454545456,"lower":""",
            report.GetProperty("estimates")[0].GetRawText(),
            StringComparison.Ordinal
        );
        Assert.Equal(
            ["down down", "=[red]x degraded", "idle stopped"],
            report
                .GetProperty("systems")
                .EnumerateArray()
                .Select(row => $"{row.GetProperty("system")} {row.GetProperty("state")}")
        );
        Assert.Equal(500, report.GetProperty("tests").GetProperty("homogeneity").GetProperty("replicates").GetInt32());
        Assert.Equal(7, report.GetProperty("histories").GetArrayLength());
    }

    [Fact]
    public async Task Fit_keeps_names_as_text_in_tables_and_in_CSV()
    {
        string table = await OutputAsync([.. Fit, "--horizon", "2"]),
            csv = await OutputAsync([.. Fit, "--format", "csv", "--rows", "systems", "--as-of", "4.5"]);

        Assert.Contains(
            "3 systems (1 degraded, 1 down, 1 stopped) and 3 counted failures",
            table,
            StringComparison.Ordinal
        );
        Assert.Matches(@"(?s)Does load sharing matter\?.*within 2 hours.*│ =\[red\]x +│ c ", table);
        Assert.DoesNotContain('\e', table);
        Assert.StartsWith(
            "fleet,system,state,level,out,horizon,atEstimates,probability,lower,upper\n",
            csv,
            StringComparison.Ordinal
        );
        Assert.Contains("\npumps,\"'=[red]x\",degraded,2,c,72,", csv, StringComparison.Ordinal);
        Assert.Contains("\npumps,down,degraded,2,a,72,", csv, StringComparison.Ordinal);
    }

    [Fact]
    public async Task Fit_finds_the_truth_of_each_fleet_that_simulate_makes()
    {
        string events = await OutputAsync(["simulate", .. fleets, "--systems", "2000", "--seed", "3"]);

        JsonElement reports = JsonElement.Parse(
            await OutputAsync([
                "fit",
                directory.Write("made.jsonl", events),
                .. fleets,
                "--replicates",
                "100",
                "--format",
                "json",
            ])
        );

        Dictionary<string, double[]> truths = new()
        {
            ["pumps"] = [0.001, 0.004, 0.002, 0.004, 0.002, 0.008],
            ["fans"] = [1, 1, 1, 1],
        };
        Assert.Equal(2, reports.GetArrayLength());
        Assert.All(reports.EnumerateArray(), report =>
            Assert.Equal(
                truths[report.GetProperty("fleet").ToString()],
                report
                    .GetProperty("estimates")
                    .EnumerateArray()
                    .Select(row => row.GetProperty("restricted").GetDouble()),
                (truth, estimate) => Math.Abs((estimate / truth) - 1) < 0.2
            )
        );
    }

    [Fact]
    public async Task Simulate_sends_to_Kafka_what_it_would_print()
    {
        await using TestKafka kafka = await Servers.StartKafkaAsync();
        string[] simulate =
        [
            "simulate",
            .. fleets,
            "--fleet",
            "pumps",
            "--systems",
            "5",
            "--seed",
            "4",
            "--duration",
            "3000",
            "--repair-time",
            "50",
        ];
        string[] lines = (await OutputAsync(simulate)).Split('\n', StringSplitOptions.RemoveEmptyEntries);

        Assert.Equal("", await OutputAsync([.. simulate, "--kafka", kafka.BootstrapServers]));

        using TopicReader topic = kafka.Read("esos.events");
        await Wait.UntilAsync(() => topic.Messages.Count >= lines.Length, "the simulated events");
        Assert.Equal(lines.Order(), topic.Messages.Select(message => message.Text).Order());
        Assert.Contains(topic.Messages, message => message.Key == "pumps/system-5");
        Assert.Equal("""{"fleet":"pumps","type":"heartbeat","time":"2025-01-01T00:00:00Z"}""", lines[^1]);
    }

    [Fact]
    public async Task Simulate_fails_with_the_cause_when_Kafka_is_away()
    {
        ProcessResult result = await EsosProcess.RunAsync([
            "simulate",
            .. fleets,
            "--systems",
            "1",
            "--kafka",
            $"127.0.0.1:{Servers.FreePort()}",
            "--kafka-option",
            "message.timeout.ms=200",
        ]);

        Assert.Equal(1, result.ExitCode);
        Assert.Contains("took 0 events", result.Error, StringComparison.Ordinal);
    }

    [Fact]
    public async Task The_studies_print_their_documents()
    {
        string[] options =
        [
            .. fleets,
            "--fleet",
            "fans",
            "--systems",
            "4",
            "--replicates",
            "20000",
            "--seed",
            "5",
            "--format",
            "json",
        ];

        JsonElement cell = JsonElement
            .Parse(await OutputAsync(["study", "estimates", .. options]))
            .GetProperty("cells")[1];
        JsonElement quantiles = JsonElement
            .Parse(await OutputAsync(["study", "null", .. options]))
            .GetProperty("quantiles");

        // A component fails at both levels unless it is first in all four systems or in none.
        Assert.Equal("left 2", $"{cell.GetProperty("component")} {cell.GetProperty("level")}");
        Assert.Equal(14 / 16.0, cell.GetProperty("exists").GetDouble(), 0.01);
        Assert.True(cell.GetProperty("mean").GetDouble() > 1 && cell.GetProperty("sd").GetDouble() > 0);
        Assert.Equal(["0.9", "0.95", "0.99"], quantiles.EnumerateObject().Select(quantile => quantile.Name));
    }

    [Theory]
    [InlineData("paper", "Table 5")]
    [InlineData("power --fleet pumps", "Watch about")]
    [InlineData("coverage --fleet pumps --systems 5 --duration 900 --repair-time 20", "Rejects at 5%")]
    public async Task The_studies_print_their_tables(string study, string expected) =>
        Assert.Contains(
            expected,
            await OutputAsync(["study", .. study.Split(' '), .. study == "paper" ? [] : fleets, "--replicates", "64"]),
            StringComparison.Ordinal
        );

    [Fact]
    public async Task A_long_study_shows_progress_and_stops_on_Ctrl_C()
    {
        // A shell starts a background job with SIGINT ignored, and every child of the tests would inherit that.
        ProcessStartInfo start = EsosProcess.Command([
            "-e",
            "$SIG{INT} = 'DEFAULT'; exec @ARGV",
            EsosProcess.Executable,
            .. "study paper --replicates 10000000".Split(' '),
        ]);
        start.FileName = "perl";
        await using ChildProcess study = new(start);
        await study.WaitForLogAsync(@"Simulating: \d+%");

        await study.SignalAsync("INT");

        ProcessResult result = await study.WaitForExitAsync();
        Assert.Equal((1, ""), (result.ExitCode, result.Output));
        Assert.EndsWith("esos: stopped before the work was done.\n", result.Error, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("simulate --systems 0", "--systems must be a whole number from 1")]
    [InlineData("simulate --systems 3 --repair-time 5", "--repair-time needs --duration")]
    [InlineData("simulate --systems 3 --end 2999-01-01", "--end lies in the future")]
    [InlineData("study null --systems 3", "Choose a fleet with --fleet")]
    public async Task Wrong_usage_says_what_is_wanted(string command, string message)
    {
        ProcessResult result = await EsosProcess.RunAsync([.. command.Split(' '), .. fleets]);

        Assert.Equal((2, ""), (result.ExitCode, result.Output));
        Assert.Contains(message, result.Error, StringComparison.Ordinal);
    }

    [Fact]
    public async Task Fit_says_why_a_simulated_fleet_fails()
    {
        string events = await OutputAsync([
            "simulate",
            .. fleets,
            .. "--fleet pumps --systems 30 --duration 4000 --repair-time 30".Split(' '),
            .. "--replace --spread 0.9 --step 3 --season 0.2 --shock-time 3000".Split(' '),
        ]);
        string[] fit = ["fit", directory.Write("unlike.jsonl", events), .. fleets, "--replicates", "100"];

        string table = await OutputAsync(fit);
        JsonElement report = JsonElement.Parse(await OutputAsync([.. fit, "--format", "json"]));

        Assert.Matches(@"(?s)Why does this fleet fail\?.*Load sharing.*Wear.*than a typical system: system-", table);
        JsonElement load = report.GetProperty("effects").GetProperty("loadSharing");
        Assert.True(load.GetProperty("upper").GetDouble() < load.GetProperty("raw").GetDouble());
        JsonElement system = report.GetProperty("systems")[0];
        Assert.True(system.GetProperty("factor").GetProperty("ratio").GetDouble() > 0);
        Assert.True(system.GetProperty("record").GetProperty("failures").GetInt64() > 0);
        JsonElement up = report
            .GetProperty("systems")
            .EnumerateArray()
            .First(one => one.GetProperty("state").GetString() != "down");
        string factor = Figure.Of(up.GetProperty("factor").GetProperty("ratio").GetDouble());
        Assert.Matches($@"│ {up.GetProperty("system")} .*%.* │ {factor} \(", table);
    }

    [Fact]
    public async Task With_many_levels_the_table_leads_with_the_step_and_the_CSV_stays_whole()
    {
        // 64 disks, whose hazard rises by a fifth at each of 16 levels.
        string[] disks = [.. Enumerable.Range(1, 64).Select(disk => $"disk-{disk}")];
        double[] hazards = [.. Enumerable.Range(0, 16).Select(level => 0.001 * Math.Pow(1.2, level))];
        var rack = new
        {
            name = "racks",
            components = disks,
            failsAt = 16,
            multipliers = disks.ToDictionary(disk => disk, _ => hazards),
        };
        string[] racks =
        [
            "--fleets",
            directory.Write("racks.yaml", JsonSerializer.Serialize(new { fleets = new[] { rack } })),
        ];
        string events = await OutputAsync(["simulate", .. racks, "--systems", "60"]);
        string[] fit = ["fit", directory.Write("racks.jsonl", events), .. racks, "--replicates", "100"];

        string table = await OutputAsync(fit);
        string csv = await OutputAsync([.. fit, "--format", "csv"]);

        Assert.Matches(@"per hour\nOver 16 levels, .* hazard by 1\.(1[6-9]|2[0-4]) \(", table);
        Assert.Equal(16, table.Split('\n').Count(line => line.Contains("(pooled)", StringComparison.Ordinal)));
        Assert.DoesNotContain(
            "\n│ disk-",
            table[..table.IndexOf("│ system-", StringComparison.Ordinal)],
            StringComparison.Ordinal
        );
        Assert.Contains("1,024 rows of their own; --format csv", table, StringComparison.Ordinal);
        Assert.Equal(1 + (64 * 16), csv.TrimEnd().Split('\n').Length);
    }

    [Theory]
    [InlineData("--season 1", "--season needs --duration")]
    [InlineData("--duration 9 --step-at 5", "--step-at needs --step")]
    [InlineData("--duration 9 --step 2 --step-at 9", "--step-at must be less than --duration")]
    [InlineData("--duration 9 --shock-length 2", "--shock-length needs --shock-time")]
    [InlineData("--spread 4", "--spread must be a number from 0 to 3")]
    public async Task Simulate_refuses_effects_that_it_cannot_make(string options, string message)
    {
        ProcessResult result = await EsosProcess.RunAsync([
            "simulate",
            .. fleets,
            "--systems",
            "2",
            .. options.Split(' '),
        ]);

        Assert.Equal(2, result.ExitCode);
        Assert.Contains(message, result.Error, StringComparison.Ordinal);
    }

    private static async Task<string> OutputAsync(string[] arguments)
    {
        ProcessResult result = await EsosProcess.RunAsync(arguments);
        Assert.True(result.ExitCode == 0, result.Error);
        return result.Output;
    }
}
