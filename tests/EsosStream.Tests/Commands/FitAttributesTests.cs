using System.Text;
using System.Text.Json.Nodes;
using EsosStream.Testing;

namespace EsosStream.Tests.Commands;

public sealed class FitAttributesTests : IDisposable
{
    private const int Systems = 60;
    private const int Hours = 20_000;

    private readonly TemporaryDirectory directory = new();

    [Fact]
    public async Task An_attribute_that_triples_the_rate_is_found_and_idle_ones_are_not()
    {
        JsonNode[] effects = await FitAsync(system =>
            $"kw: {25 * (system % 5)}, paint: {(system % 4 < 2 ? "red" : "blue")}"
        );

        Assert.Equal(["kw", "paint", "paint", "site", "site"], effects.Select(effect => (string)effect["name"]!));
        Assert.All(effects[..3], idle => Assert.InRange(1, (double)idle["lower"]!, (double)idle["upper"]!));
        AssertCoastTriples(effects);
    }

    [Fact]
    public async Task Attributes_that_say_nothing_or_hold_a_huge_number_do_no_harm()
    {
        JsonNode[] effects = await FitAsync(system =>
            $"maker: acme, serial: no-{system}, volts: 400, kw: {(system == 0 ? "1.7e308" : "75")}"
        );

        Assert.Equal(["kw", "site", "site"], effects.Select(effect => (string)effect["name"]!));
        AssertCoastTriples(effects);
    }

    public void Dispose() => directory.Dispose();

    private static bool IsCoastal(int system) => system % 2 == 0;

    // Half the systems are on the coast, so it lies √3 above the typical one, and inland as far below.
    private static void AssertCoastTriples(JsonNode[] effects)
    {
        JsonNode coast = effects.Single(effect => (string?)effect["value"] == "coast");
        JsonNode inland = effects.Single(effect => (string?)effect["value"] == "inland");
        Assert.InRange((double)coast["ratio"]! / (double)inland["ratio"]!, 2.6, 3.4);
        Assert.InRange((double)coast["lower"]!, 1.5, Math.Sqrt(3));
    }

    // A pair of pumps, of which one fails every 1,000 hours inland. It is back in an hour.
    private static string Log()
    {
        var random = new Random(1);
        var start = new DateTime(2020, 1, 1, 0, 0, 0, DateTimeKind.Utc);
        var log = new StringBuilder("system,component,time,until\n");
        foreach (int system in Enumerable.Range(0, Systems))
        {
            double Wait() => -Math.Log(1 - random.NextDouble()) * 1000 / (IsCoastal(system) ? 3 : 1);
            for (double hour = Wait(); hour < Hours; hour += 1 + Wait())
            {
                string line = $"s{system},p{random.Next(2)},{start.AddHours(hour):s},{start.AddHours(hour + 1):s}";
                log.AppendLine(line);
            }
        }

        return log.ToString();
    }

    private async Task<JsonNode[]> FitAsync(Func<int, string> otherAttributes)
    {
        string Entry(int system) =>
            $"{{name: s{system}, attributes: "
            + $"{{site: {(IsCoastal(system) ? "coast" : "inland")}, {otherAttributes(system)}}}}}";
        string systems = string.Join(", ", Enumerable.Range(0, Systems).Select(Entry));
        string fleets = $"fleets: [{{name: pumps, components: [p0, p1], since: 2020-01-01, systems: [{systems}]}}]";

        ProcessResult fit = await EsosProcess.RunAsync(
            "fit",
            directory.Write("log.csv", Log()),
            "--fleets",
            directory.Write("fleets.yaml", fleets),
            "--replicates=100",
            "--format=json"
        );

        Assert.True(fit.ExitCode == 0, fit.Error);
        return [.. JsonNode.Parse(fit.Output)!["effects"]!["attributes"]!.AsArray().OfType<JsonNode>()];
    }
}
