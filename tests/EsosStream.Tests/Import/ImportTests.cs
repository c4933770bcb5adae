using System.Net;
using EsosStream.Commands.Import;
using EsosStream.Monitoring;
using EsosStream.Testing;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.Logging;

namespace EsosStream.Tests.Import;

public sealed class ImportTests : IDisposable
{
    private const string Fleets =
        "fleets: [{name: pumps, components: [a, b], timeZone: Asia/Tokyo, "
        + "input: {types: {stopped: failed, off: stopped}}}]";
    private const string ReadToken = "read-0123456789abcdef0123456789",
        WriteToken = "write-0123456789abcdef012345678";

    private readonly TemporaryDirectory home = new();

    public void Dispose() => home.Dispose();

    [Fact]
    public async Task Good_rows_are_stored_once_and_an_ambiguous_file_stores_nothing()
    {
        await using EsosProcess service = await EsosProcess.StartAsync(
            "serve",
            "--fleets",
            home.Write("fleets.yaml", Fleets),
            "--database",
            await Servers.NewDatabaseAsync(),
            "--read-token",
            ReadToken,
            "--write-token",
            WriteToken
        );
        await service.ReadinessAsync("ready");
        service.Http.DefaultRequestHeaders.Authorization = new("Bearer", ReadToken);
        Task<ProcessResult> ImportAsync(string token, params string[] arguments) =>
            EsosProcess.RunAsync(["import", "--url", service.Address.ToString(), "--token", token, .. arguments]);

        // Enough rows for more than one request.
        string log = home.Write(
            "log.csv",
            "system,type,component,time\nbad,failed,z,2025-01-01\n"
                + string.Concat(Enumerable.Range(0, 12_000).Select(row => $"s{row},off,,2025-01-01 09:00\n"))
        );
        ProcessResult stranger = await ImportAsync("not-the-token", log);
        ProcessResult ambiguous = await ImportAsync(
            WriteToken,
            log,
            home.Write("dates.csv", "system,component,time\nx,a,01/02/2025")
        );
        ProcessResult first = await ImportAsync(WriteToken, log);
        ProcessResult second = await ImportAsync(WriteToken, log, "--skip-rejected");

        Assert.Equal([1, 2, 2, 0], new[] { stranger, ambiguous, first, second }.Select(run => run.ExitCode));
        Assert.Contains("ESOS_WRITE_TOKEN", stranger.Error, StringComparison.Ordinal);
        Assert.Contains(
            "log.csv, line 2, column 'component': unknown component 'z'",
            first.Error,
            StringComparison.Ordinal
        );
        Assert.EndsWith(
            "to 2025-01-01 00:00 UTC.\n12000 stored, 0 repeated, 1 rejected.\n",
            first.Output,
            StringComparison.Ordinal
        );
        Assert.EndsWith("\n0 stored, 12000 repeated, 1 rejected.\n", second.Output, StringComparison.Ordinal);

        // "off" became "stopped" here, and the service did not go on to make that "failed".
        Assert.Equal(
            "stopped",
            (await service.GetAsync("fleets/pumps/systems/s11999")).GetProperty("state").GetString()
        );
    }

    [Fact]
    public async Task Ages_are_judged_in_the_services_unit_and_survive_an_export()
    {
        const string Units = """
            fleets:
              - {name: fast, components: [a, b], timeUnit: second}
              - {name: slow, components: [a, b], timeUnit: day}
            """;
        string database = await Servers.NewDatabaseAsync();
        await using EsosProcess service = await EsosProcess.StartAsync(
            "serve",
            "--fleets",
            home.Write("fleets.yaml", Units),
            "--database",
            database
        );
        await service.ReadinessAsync("ready");
        Task<ProcessResult> ImportAsync(string file) =>
            EsosProcess.RunAsync("import", "--url", service.Address.ToString(), file);

        // 31,536,000 s is a year, and 60,000 days are 164. As hours they would be 3,598 years and 7.
        ProcessResult first = await ImportAsync(
            home.Write(
                "log.csv",
                "fleet,system,type,time,age\n"
                    + "fast,x,started,2025-01-01,31536000\n"
                    + "slow,y,started,2025-01-01,60000\n"
            )
        );
        ProcessResult export = await EsosProcess.RunAsync("export", "--database", database);
        string exported = home.Write("export.jsonl", export.Output);
        ProcessResult again = await ImportAsync(exported);

        Assert.Contains(
            "log.csv, line 3, column 'age': '60000' is not a possible age: so many days",
            first.Error,
            StringComparison.Ordinal
        );
        Assert.EndsWith("\n1 stored, 0 repeated, 1 rejected.\n", first.Output, StringComparison.Ordinal);
        Assert.Contains("\"age\":31536000,", export.Output, StringComparison.Ordinal);
        Assert.EndsWith("\n0 stored, 1 repeated, 0 rejected.\n", again.Output, StringComparison.Ordinal);
    }

    [Fact]
    public async Task Standard_input_is_converted_for_fit_without_a_service()
    {
        string output = home.PathOf("events.jsonl");

        ProcessResult run = await ChildProcess.RunAsync(
            EsosProcess.Command(
                "import",
                "-",
                "--fleets",
                home.Write("fleets.yaml", Fleets),
                "--output",
                output,
                "--field",
                "system=id",
                "--type",
                "replaced"
            ),
            "id;component;time\n07;B;13.01.2025 09:00"
        );

        Assert.Equal(0, run.ExitCode);
        Assert.Equal(
            [
                """{"fleet":"pumps","system":"07","type":"replaced","component":"b","time":"2025-01-13T00:00:00Z","mapped":true}""",
            ],
            await File.ReadAllLinesAsync(output)
        );
    }

    // In a process of its own, since reading any other file first would have set up the code pages.
    [Fact]
    public async Task A_workbook_is_read_with_no_fleet_file()
    {
        SmallWorkbook.Write(home.PathOf("log.xlsx"), ("S", ["system,component,time", "x,a,4"]));

        ProcessResult run = await EsosProcess.RunAsync("fit", home.PathOf("log.xlsx"), "--format", "csv");

        Assert.Contains("\nlog,a,1,1,4,0.25,", run.Output, StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_busy_service_is_asked_again_and_another_kind_of_server_is_not_believed()
    {
        Queue<(HttpStatusCode Status, string Body)> answers = new([
            (HttpStatusCode.TooManyRequests, ""),
            (HttpStatusCode.ServiceUnavailable, ""),
            (HttpStatusCode.OK, """{"stored":1,"repeated":0,"rejected":[]}"""),
            (HttpStatusCode.OK, "{}"),
        ]);
        List<string> bodies = [];
        WebApplicationBuilder builder = WebApplication.CreateSlimBuilder();
        builder.Logging.ClearProviders();
        builder.WebHost.UseUrls("http://127.0.0.1:0");
        await using WebApplication proxy = builder.Build();
        proxy.Run(async context =>
        {
            using var body = new StreamReader(context.Request.Body);
            bodies.Add(await body.ReadToEndAsync());
            (HttpStatusCode status, string text) = answers.Dequeue();
            context.Response.StatusCode = (int)status;
            await context.Response.WriteAsync(text);
        });
        await proxy.StartAsync();
        using var client = new ServiceClient(proxy.Urls.Single(), null);

        Assert.Equal(1, (await client.PostAsync(null, "line"u8.ToArray(), default)).Stored);
        Assert.Equal(["line", "line", "line"], bodies);
        await Assert.ThrowsAsync<FailureException>(() => client.PostAsync(null, "line"u8.ToArray(), default));
    }

    [Fact]
    public async Task Check_tells_a_wrong_file_from_a_connection_that_fails()
    {
        string fleets = home.Write("fleets.yaml", Fleets);

        ProcessResult good = await EsosProcess.RunAsync(
            "check",
            "--fleets",
            fleets,
            "--database",
            await Servers.NewDatabaseAsync()
        );
        ProcessResult wrong = await EsosProcess.RunAsync(
            "check",
            home.Write("wrong.yaml", "fleets:\n- name: p\n  component: [a]")
        );
        ProcessResult away = await EsosProcess.RunAsync(
            "check",
            fleets,
            "--database",
            $"Host={home.Root};Username=u;Password=hunter2"
        );

        Assert.Equal((0, 2, 1), (good.ExitCode, wrong.ExitCode, away.ExitCode));
        Assert.Contains("ok: PostgreSQL", good.Output, StringComparison.Ordinal);
        Assert.Contains(
            "wrong.yaml, line 3: fleets[0].component: unknown key (did you mean 'components'?)",
            wrong.Error,
            StringComparison.Ordinal
        );
        Assert.Contains("FAILED: PostgreSQL", away.Output, StringComparison.Ordinal);
        Assert.DoesNotContain("hunter2", away.Output + away.Error, StringComparison.Ordinal);
    }
}
