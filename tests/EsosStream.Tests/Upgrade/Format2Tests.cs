using System.Text.Json;
using EsosStream.Testing;
using EsosStream.Tests.Api;
using static EsosStream.Tests.Upgrade.Compatibility;

namespace EsosStream.Tests.Upgrade;

/// <summary>The database and the interface of the second release, 726beb6.</summary>
/// <remarks>
/// Its jobs were booked, and an alert was shelved, while the service's clock was set to 2098, so that they stay ahead.
/// </remarks>
public sealed class Format2Tests() : UpgradeTests("Format2", "pumps", "fans", "wells")
{
    [Fact]
    public async Task It_opens_with_all_that_it_held_and_answers_with_every_route_and_field()
    {
        await AssertWholeAsync();
        string[] kept = ["actions", "imports?import=trips.csv", "imports?import=visit.csv", "fleets/pumps/register"];
        foreach (string route in kept)
        {
            await AssertSameAsync(route);
        }

        Assert.Equal(Jobs(Released("fleets/pumps/schedule")), Jobs(await Service.GetAsync("fleets/pumps/schedule")));
        foreach (
            string route in (string[])
                ["fleets/pumps/systems/quay", "fleets/wells/systems/north", "fleets/fans/systems/hall-2"]
        )
        {
            JsonElement now = await Service.GetAsync(route);
            SameValues(Released(route).GetProperty("timeline"), now.GetProperty("timeline"), route);
        }

        // The factor rests on the effects, which are fitted again, and in so long a history on a profile.
        JsonElement then = Ford(Released("fleets/pumps/systems")).GetProperty("factor");
        await AllAnalysedAsync();
        JsonElement factor = Ford(await Service.GetAsync("fleets/pumps/systems")).GetProperty("factor");
        Assert.InRange(factor.Number("ratio"), then.Number("lower"), then.Number("upper"));

        // The status's fields of a destination that is away have no value now that it is back.
        foreach (JsonProperty answer in Answers.EnumerateObject().Where(answer => answer.Name != "status"))
        {
            NoneLost(Fields(answer.Value, answer.Name), Fields(await Service.GetAsync(answer.Name), answer.Name));
        }

        JsonElement description = JsonElement.Parse(await Service.Http.GetStringAsync("/openapi/v1.json"));
        NoneLost(Promises(Recorded("openapi.json")), Promises(description));
    }

    [Fact]
    public async Task Its_records_samples_imports_jobs_and_alerts_go_on_from_there()
    {
        await Service.PostEventsAsync(
            // Revision 2 of this order has moved it to hall-2, and it stays there.
            """{"fleet":"fans","system":"hall-1","component":"left","time":"2025-06-15T00:00:00Z","order":"WO-90","revision":1}""",
            // This order had been withdrawn.
            """{"fleet":"fans","system":"hall-3","component":"left","time":"2025-06-15T01:00:00Z","order":"WO-91","revision":3}""",
            """{"fleet":"wells","id":"Well.north.a.Fault","v":0,"t":"2025-06-16T20:00:00Z"}""",
            """{"fleet":"pumps","system":"weir","component":"p1","type":"repaired","time":"2025-06-16T17:00:00Z"}"""
        );
        await FiringAsync("RedundancyLost", "fans/hall-2", "fans/hall-3", "pumps/ford");
        await FiringAsync("WorkOverdue");
        Assert.Equal(
            Jobs(Released("fleets/pumps/schedule")).Where(job => !job.StartsWith("weir", StringComparison.Ordinal)),
            Jobs(await Service.GetAsync("fleets/pumps/schedule"))
        );

        using TemporaryDirectory home = new();
        string trips = home.Write(
            "trips.csv",
            "system,component,time,until\nquay,p1,2025-06-14T01:00:00Z,2025-06-14T03:00:00Z\n"
        );
        ProcessResult import = await EsosProcess.RunAsync([
            "import",
            trips,
            "--url",
            $"{Service.Address}",
            .. "--fleet pumps --as trips.csv --replace".Split(' '),
        ]);
        Assert.Contains("1 taken back, 0 new", import.Output, StringComparison.Ordinal);
        Assert.Equal(
            Failures(Released("fleets/pumps/estimates")) - 1,
            Failures(await Service.GetAsync("fleets/pumps/estimates"))
        );

        string reopened = await Service
            .SendAsync(
                "POST /api/v1/alerts/reopen",
                """{"fleet":"pumps","system":"ford","alert":"RedundancyLost","by":"me"}""".Bytes(),
                "Content-Type: application/json"
            )
            .OkAsync();
        Assert.Equal("part on order", JsonElement.Parse(reopened).GetProperty("previousHandling").Text("note"));
        await AssertVerifiedAsync();

        // Here, since those of ingest appear with the first event.
        await AllAnalysedAsync();
        NoneLost(
            await File.ReadAllLinesAsync(PathOf("metrics.txt")),
            (await Service.Http.GetStringAsync("/metrics")).Split('\n')
        );
    }

    private static JsonElement Ford(JsonElement systems) =>
        systems.Each("items").Single(system => system.Text("system") == "ford");

    private static string[] Jobs(JsonElement schedule) =>
        [
            .. schedule
                .Each("items")
                .Select(job =>
                    $"{job.Text("system")} {job.Text("component")} {job.Text("from")} {job.Text("until")} {job.Text("state")}"
                ),
        ];
}
