using System.Globalization;
using System.Text.Json;
using EsosStream.Testing;

namespace EsosStream.Tests.Import;

/// <summary>The utility of examples/: two fleets, a register, and a log that names only tags.</summary>
public class UtilityTests
{
    private static readonly string Fleets = Repository.PathOf("examples/utility/fleets.yaml");
    private static readonly string Trips = Repository.PathOf("examples/utility/trips.csv");

    [Fact]
    public async Task One_run_ranks_the_systems_of_both_fleets_by_risk_times_consequence()
    {
        ProcessResult fit = await EsosProcess.RunAsync(
            "fit",
            Trips,
            "--fleets",
            Fleets,
            "--replicates=100",
            "--format=csv",
            "--rows=ranking"
        );

        string[][] rows = [.. fit.Output.Trim().Split('\n').Skip(1).Select(line => line.Trim().Split(','))];
        double[] weights =
        [
            .. rows.Select(row =>
                double.Parse(row[6], CultureInfo.InvariantCulture) * double.Parse(row[9], CultureInfo.InvariantCulture)
            ),
        ];
        Assert.Equal(["1", "stations", "Harbour", "degraded"], rows[0][..4]);
        Assert.Equal((8, 2), (rows.Count(row => row[1] == "stations"), rows.Count(row => row[1] == "blowers")));
        Assert.Equal(weights.OrderDescending(), weights);
    }

    [Fact]
    public async Task An_import_finds_the_register_through_the_service()
    {
        await using EsosProcess service = await EsosProcess.StartAsync(
            "serve",
            "--fleets",
            Fleets,
            "--database",
            await Servers.NewDatabaseAsync()
        );
        await service.ReadinessAsync("ready");

        ProcessResult import = await EsosProcess.RunAsync("import", Trips, "--url", service.Address.ToString());
        await service.PostEventsAsync(
            """{"Asset":"p-101","Tripped":"2026-01-05 08:00"}""",
            """{"Asset":"P-102","Tripped":"2026-01-05 08:01"}"""
        );

        Assert.True(import.ExitCode == 0, import.Error);
        JsonElement mill = await service.GetAsync("fleets/stations/systems/Mill%20Lane");
        Assert.Equal("down", mill.GetProperty("state").GetString());
        Assert.Equal(
            ["P-101 It failed.", "P-102 It failed to start when it was called on."],
            mill.GetProperty("components")
                .EnumerateArray()
                .Select(one => $"{one.GetProperty("tag")} {one.GetProperty("reason")}")
        );
        JsonElement page = await service.GetAsync("fleets/stations/register?limit=7");
        JsonElement last = await service.GetAsync($"fleets/stations/register?cursor={page.GetProperty("next")}");
        Assert.Equal(
            """[{"system":"Weir Road","components":["P1","P2"],"failsAt":2,"duty":1,"since":"2024-04-01T00:00:00Z","consequence":1,"tags":{"P-401":"P1","P-402":"P2"}}]""",
            last.GetProperty("items").GetRawText()
        );
    }
}
