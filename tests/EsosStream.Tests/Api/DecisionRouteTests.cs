using System.Text.Json;
using EsosStream.Testing;

namespace EsosStream.Tests.Api;

public sealed class DecisionRouteTests : PumpServiceTests
{
    [Fact]
    public async Task The_plan_goes_by_benefit_and_what_if_changes_nothing()
    {
        await using EsosProcess service = await ServeAsync();
        await service.PostEventsAsync(
            Event("s1", "a", "failed", -1),
            Event("vital", "a", "failed", -1),
            Event("s2", "a", "failed", -2),
            Event("s2", "b", "failed", -1),
            Event("s3", "a", "failed", -2),
            Event("s3", "b", "failed", -1),
            Event("s3", "c", "removed", -1)
        );

        List<JsonElement> plan = await service.ListAsync("plan", limit: 2);

        // A risk of about 10% at 100 times the consequence; then one repair for 90%, two repairs for 90%, and one for 10%.
        Assert.Equal(["vital", "s2", "s2", "s3", "s3", "s3", "s1"], plan.Select(item => item.Text("system")));
        Assert.Equal(100 * (plan[0].Number("before") - plan[0].Number("after")), plan[0].Number("benefit"), 1e-9);
        Assert.Single(plan[3].Each("with"));

        JsonElement swapped = await service.GetAsync("fleets/pumps/systems/s1/what-if?out=b&in=a&horizon=2d");
        Assert.Equal(("[\"b\"]", 48), (swapped.Raw("out"), swapped.GetProperty("risk").Number("horizon")));
        Assert.Equal("[\"a\"]", (await service.GetAsync("fleets/pumps/systems/s1")).Raw("out"));
        Assert.Contains(
            "'z'",
            await service.SendAsync("GET /api/v1/fleets/pumps/systems/s1/what-if?out=z").ProblemAsync(400),
            StringComparison.Ordinal
        );
        Assert.Equal("P-7", plan[0].GetProperty("tags").Text("a"));
        string byTag =
            $$"""{"system":"vital","component":"p-8","from":"{{Now.AddDays(1):O}}","until":"{{Now.AddDays(2):O}}"}""";
        string job = await service.SendAsync("POST /api/v1/jobs?preview=true", byTag.Bytes(), Json).OkAsync();
        Assert.Equal("b", JsonElement.Parse(job).Text("component"));
        Assert.Equal("P-8", JsonElement.Parse(job).GetProperty("tags").Text("b"));
        JsonElement vital = Assert.Single(await service.ListAsync("fleets/pumps/systems", limit: 10), one =>
            one.Text("system") == "vital"
        );
        Assert.Equal("P-7", vital.GetProperty("tags").Text("a"));
        ProcessResult asked = await EsosProcess.RunAsync(
            "what-if",
            "--url",
            $"{service.Address}",
            "--system",
            "vital",
            "--out",
            "P-8"
        );
        Assert.Contains("P-8 out", asked.Output, StringComparison.Ordinal);
        await service.SendAsync("GET /api/v1/fleets/pumps/systems/none/what-if").ProblemAsync(404);
        await service.SendAsync("GET /api/v1/fleets/pumps/outlook?period=-1").ProblemAsync(400);

        JsonElement[] past = (await service.GetAsync("fleets/pumps/systems/s2/risk-history")).Each("items");
        Assert.Equal(["healthy", "degraded", "down", "down"], past[^4..].Select(point => point.Text("state")));
        Assert.Equal(
            past[^4..].Select(point => point.Number("probability")).Order(),
            past[^4..].Select(point => point.Number("probability"))
        );
    }
}
