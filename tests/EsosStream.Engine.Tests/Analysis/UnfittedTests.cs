using EsosStream.Engine.Analysis;
using EsosStream.Engine.Views;
using EsosStream.Monitoring.Decisions;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Forecasts;

namespace EsosStream.Engine.Tests.Analysis;

public class UnfittedTests
{
    private static readonly Fleet Pairs = new("pairs", ["a", "b"], failsAt: 2)
    {
        Clock = FleetClock.Event,
        Alerts = new() { Settle = TimeSpan.Zero },
    };

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task Straight_after_a_load_nothing_that_rests_on_the_fit_has_bounds(bool effects)
    {
        Fleet fleet = effects ? Pairs : Pairs with { Effects = new() { Kinds = EffectKinds.None } };
        await using Plant plant = await Plant.StartAsync(fleet);

        // In 4,000 hours, 200 failures that each take an hour to repair.
        await plant.SendAsync([
            .. Enumerable.Range(0, 10).Select(system => plant.Event($"s{system}", -4000, EventType.Started)),
            .. Enumerable
                .Range(0, 200)
                .SelectMany(i =>
                    new[] { EventType.Failed, EventType.Repaired }.Select(
                        (type, hour) => plant.Event($"s{i % 10}", hour - (20 * i) - 5, type, i % 20 < 10 ? "a" : "b")
                    )
                ),
        ]);
        (Outlook early, Risk earlyRisk) = await AskAsync(plant);
        Assert.Equal(AnalysisStep.Fit, await plant.Analyst.NextAsync(default));
        await plant.Analyst.FitAsync(default);
        (Outlook fitted, Risk risk) = await AskAsync(plant);

        Assert.Equal((10, null, null, null), (early.Systems, early.Failures, early.Unavailability, early.Spares));
        Assert.Contains("not yet been fitted", early.Reason);
        Assert.Equal(effects, earlyRisk is { Lower: null, Upper: null, Reason: not null });
        Assert.Equal(50, fitted.Failures!.Expected, tolerance: 8);
        Assert.True(risk is { Lower: not null, Upper: not null, WithRepairs: not null });
    }

    private static async Task<(Outlook, Risk)> AskAsync(Plant plant)
    {
        FleetAdvice advice = await plant.View.AdviceAsync(default);
        WhatIf? whatIf = await advice.WhatIfAsync("s0", new(default, default, Horizon: null), default);
        return (await advice.OutlookAsync(period: 1000, default), whatIf!.Risk);
    }
}
