using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Reports;
using EsosStream.Monitoring.Timelines;
using static EsosStream.Engine.Tests.Plant;
using static EsosStream.Monitoring.Events.EventType;

namespace EsosStream.Engine.Tests.Judging;

/// <summary>Lists and gauges rank systems by the risk that alerts go by, whatever a fleet's size.</summary>
public class RankingTests
{
    private static readonly Fleet Pumps = new Fleet("pumps", ["a", "b", "c", "d"], failsAt: 3)
    {
        Alerts = new()
        {
            Settle = TimeSpan.Zero,
            Horizon = 24,
            Warning = 2,
            Critical = 2,
        },
    }.Alike();

    // Up to 682 of these systems, a request forecasts them all. Beyond that it takes the risks as they were judged.
    [Theory]
    [InlineData(100)]
    [InlineData(800)]
    public async Task Under_assume_repairs_the_system_furthest_from_its_repairs_comes_first(int systems)
    {
        await using Plant plant = await StartAsync(
            Pumps with
            {
                Alerts = Pumps.Alerts with { Assume = Assumption.Repairs },
            }
        );

        // Repairs take 10 hours. Twelve systems have two parts out and are alike but for how long they have waited.
        await plant.SendAsync([
            .. History(plant, systems),
            .. Enumerable.Range(0, 12).SelectMany(i => plant.Losing($"waiting{i:00}", 91 + (0.75 * i), "a", "b")),
        ]);
        await plant.Analyst.FitAsync(default);
        await plant.JudgeAsync();

        SystemReport[] pages =
        [
            .. await PageAsync(plant, 0),
            .. await PageAsync(plant, 4),
            .. await PageAsync(plant, 8),
        ];
        double[] risks = [.. pages.Select(system => system.RiskForAlerts!.Probability)];
        Assert.Equal("waiting11", pages[0].System);
        Assert.All(risks.Zip(risks.Skip(1)), pair =>
            Assert.True(pair.Second <= 1.02 * pair.First, string.Join(' ', risks))
        );
        Assert.Equal(
            pages[0].RiskForAlerts,
            (await plant.View.SystemAsync("waiting11", null, 1, default))!.RiskForAlerts
        );
        (string name, double risk) = (
            await plant.AllFleets.FiguresAsync(1, default).SingleAsync(TestContext.Current.CancellationToken)
        ).Riskiest.Single();
        Assert.Equal(("waiting11", Math.Round(risks[0], 2)), (name, Math.Round(risk, 2)));
    }

    [Fact]
    public async Task A_system_whose_jobs_are_about_to_end_ranks_below_others_with_as_much_out()
    {
        await using Plant plant = await StartAsync(Pumps);
        await plant.SendAsync([
            .. History(plant, 100),
            plant.DueBack("ending", "a", from: 99, due: 100.01),
            plant.DueBack("ending", "b", from: 99, due: 100.01),
            .. Enumerable.Range(0, 4).SelectMany(i => plant.Losing($"failed{i}", 99, "a", "b")),
        ]);
        await plant.JudgeAsync();

        Assert.DoesNotContain(await PageAsync(plant, 0), system => system.System == "ending");
    }

    [Fact]
    public async Task Each_systems_own_design_says_whether_it_is_down()
    {
        await using Plant plant = await StartAsync(
            Pumps with
            {
                Since = At(0),
                Systems = new HashSet<string> { "pair" },
                Specs = new Dictionary<string, SystemSpec>
                {
                    ["pair"] = new() { Design = Pumps.Design with { LineUp = [0, 1], FailsAt = 2 } },
                },
            }
        );
        await plant.SendAsync([
            .. plant.Losing("pair", 1, "a", "b"),
            .. plant.Losing("two", 1, "a", "b"),
            .. plant.Losing("three", 1, "a", "b", "c"),
        ]);

        IReadOnlyList<SystemReport> down = (await plant.View.SystemsAsync("", Condition.Down, 0, 10, default)).Items;
        IReadOnlyDictionary<Condition, long> counts = (await plant.Overview.FleetsAsync(default))[0].Systems;

        Assert.Equal(["pair", "three"], down.Select(system => system.System).Order());
        Assert.Equal((2, 1), (counts[Condition.Down], counts[Condition.Degraded]));
    }

    private static async Task<IReadOnlyList<SystemReport>> PageAsync(Plant plant, int skip) =>
        (await plant.View.SystemsAsync("", condition: null, skip, limit: 4, default)).Items;

    private static IEnumerable<FleetEvent> History(Plant plant, int systems) =>
        [
            .. Enumerable.Range(0, systems).Select(i => plant.Event($"s{i}", 0, Started)),
            .. from i in Enumerable.Range(0, 60)
            from part in Enumerable.Range(0, 1 + (i % 3))
            from end in (int[])[0, 1]
            select plant.Event(
                $"s{i}",
                i + (2 * part) + (10 * end) + 1,
                end == 0 ? Failed : Repaired,
                Pumps.Components[(i + part) % 4]
            ),
        ];
}
