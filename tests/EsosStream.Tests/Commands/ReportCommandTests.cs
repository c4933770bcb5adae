using System.Text.Json;
using EsosStream.Testing;

namespace EsosStream.Tests.Commands;

/// <summary>In January, the mill gets a third pump on the 11th, and the ford is retired on the 6th.</summary>
public sealed class ReportCommandTests : IDisposable
{
    private const string Fleets = """
        fleets:
          - name: pumps
            components: [p1, p2, p3]
            timeUnit: day
            timeZone: Europe/Berlin
            since: 2026-01-01
            systems:
              - {name: mill, components: [p1, p2], changes: [{from: 2026-01-11, components: [p1, p2, p3]}]}
              - {name: ford, until: 2026-01-06}
        sites:
          - {name: town, needs: [{any: [mill, ford]}]}
        """;

    private const string Log = """
        system,component,type,time
        mill,p1,failed,2026-01-03
        mill,p2,failed,2026-01-05
        mill,p2,repaired,2026-01-06
        mill,p2,failed,2026-01-09
        mill,p1,repaired,2026-01-13
        mill,,stopped,2026-01-15
        mill,,resumed,2026-01-17
        mill,p1,failed,2026-01-19
        mill,p3,failed,2026-01-20
        ford,p1,failed,2026-01-06
        ford,p2,failed,2026-01-12

        """;

    private static readonly string[] Figures =
    [
        "availability",
        "timeDown",
        "timeDegraded",
        "failures",
        "outages",
        "meanTimeBetweenFailures",
        "meanTimeToRepair",
    ];

    private readonly TemporaryDirectory home = new();

    public void Dispose() => home.Dispose();

    [Fact]
    public async Task Its_figures_are_those_of_a_hand_calculation()
    {
        JsonElement report = JsonElement.Parse(await ReportAsync("2026-01-10", "2026-01-20", "json"));

        // From the 10th the mill is down for a day, until p3 comes, and degraded for 7, with a stop of 2. The repair of p1
        // took 10 days. The failure of the 20th is left out. Before, it ran for 9 days and was down on the 5th and the 9th.
        JsonElement[] systems = [.. report.GetProperty("systems").EnumerateArray()];
        Assert.Equal(["mill", "ford"], systems.Select(row => row.GetProperty("system").GetString()));
        AssertRow(systems[0], [7 / 8.0, 1, 7, 1, 0, 7, 10], [7 / 9.0, 2, 5, 3, 2, 7 / 3.0, 1]);
        AssertRow(systems[1], [null, 0, 0, 0, 0, null, null], [1, 0, 0, 1, 0, 5, null]);
        AssertRow(report.GetProperty("fleets")[0], [7 / 8.0, 1, 7, 1, 0, 7, 10], [12 / 14.0, 2, 5, 4, 2, 3, 1]);

        // The ford carried the town on the 5th. Without it, the town is down whenever the mill is down or stopped.
        AssertRow(report.GetProperty("sites")[0], [0.7, 3, 7, 1, 1, 7, 10], [8 / 9.0, 1, 6, 4, 1, null, 1]);
        Assert.Equal(
            "It is down: p2 has been out for 11 days; p1 has been out for 1 day; p3 has been out for 0 s.",
            Assert.Single(report.GetProperty("attention").EnumerateArray()).GetProperty("summary").GetString()
        );
    }

    [Fact]
    public async Task A_month_is_held_against_the_calendar_month_before()
    {
        string[] lines = (await ReportAsync("2026-02-01", "2026-03-01", "csv")).Split('\n');

        // The mill stays down from 20 January on. In that month it was on for 29 days, and down for 1 + 2 + 12.
        Assert.StartsWith(
            "kind,site,fleet,system,timeUnit,availability,timeOn,timeDown,",
            lines[0],
            StringComparison.Ordinal
        );
        Assert.Contains($"system,,pumps,mill,day,0,28,28,0,0,0,,,{14 / 29.0},29,15,12,5,3,2.8,5.5", lines);
    }

    private static void AssertRow(JsonElement row, double?[] present, double?[] previous)
    {
        static IEnumerable<double?> Rounded(IEnumerable<double?> figures) =>
            figures.Select(one => one is { } value ? Math.Round(value, 12) : one);
        static IEnumerable<double?> Read(JsonElement figures) =>
            Figures.Select(name => figures.GetProperty(name).Deserialize<double?>());

        Assert.Equal(Rounded(present), Rounded(Read(row)));
        Assert.Equal(Rounded(previous), Rounded(Read(row.GetProperty("previous"))));
    }

    private async Task<string> ReportAsync(string from, string to, string format)
    {
        ProcessResult result = await EsosProcess.RunAsync([
            "report",
            home.Write("log.csv", Log),
            "--fleets",
            home.Write("fleets.yaml", Fleets),
            "--from",
            from,
            "--to",
            to,
            "--format",
            format,
        ]);
        Assert.True(result.ExitCode == 0, result.Error);
        return result.Output;
    }
}
