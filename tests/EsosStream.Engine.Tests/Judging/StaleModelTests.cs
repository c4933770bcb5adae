using EsosStream.Engine.Analysis;
using EsosStream.Engine.Judging;
using EsosStream.Monitoring.Alerts;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Statistics.Baselines;
using EsosStream.Storage.Alerts;
using static EsosStream.Engine.Tests.Judging.Examples;
using static EsosStream.Engine.Tests.Plant;
using static EsosStream.Monitoring.Events.EventType;

namespace EsosStream.Engine.Tests.Judging;

/// <summary>No alert changes on a model that is known to be stale.</summary>
public class StaleModelTests
{
    private static readonly Fleet Fitted = Lamps with
    {
        Since = At(0),
        Baselines = [new(new Weibull(1)) { FitShape = true }],
    };

    [Fact]
    public async Task An_import_pages_for_no_risk_until_its_shape_is_fitted()
    {
        await using Plant plant = await StartAsync(Fitted);
        await plant.SendAsync([
            .. WearingOut(plant),
            plant.Event("dark", 0, Started),
            plant.Event("dark", 10, Failed, "bulb"),
        ]);

        Assert.Equal("dark SystemDown Critical", Show(await plant.JudgeAsync()));
        Assert.Contains(
            "not yet been fitted",
            (await plant.View.EstimatesAsync(withHistories: false, default)).Fitted!.Problem
        );
        Assert.Equal(AnalysisStep.Fit, await plant.Analyst.NextAsync(default));

        await plant.Analyst.FitAsync(default);
        Assert.Equal(
            Enumerable.Range(0, 10).Select(i => $"old{i}"),
            (await plant.JudgeAsync()).Select(alert => alert.System).Order()
        );
    }

    [Fact]
    public async Task Listing_one_more_system_changes_no_alert()
    {
        await using Plant plant = await StartAsync(Fitted);
        await plant.SendAsync(WearingOut(plant));
        await plant.Analyst.FitAsync(default);
        Assert.Equal(10, (await plant.JudgeAsync()).Count);

        await using Plant restarted = await StartAsync(
            plant.Connection,
            [Fitted with { Systems = new HashSet<string> { "old0" } }]
        );
        Assert.Empty(await restarted.JudgeAsync());
        await restarted.Analyst.FitAsync(default);

        Assert.Empty(await restarted.JudgeAsync());
        Assert.Equal(0, await plant.CountAsync("changes"));
    }

    [Fact]
    public async Task A_fit_that_the_events_have_outgrown_is_not_judged_on()
    {
        await using Plant plant = await StartAsync(Fitted);
        await plant.SendAsync(plant.Event("first", 0, Started));
        await plant.Analyst.FitAsync(default);

        await plant.SendAsync(WearingOut(plant));

        Assert.Empty(await plant.JudgeAsync());
        Assert.Equal(RiskStep.WaitForFit, await plant.Risks.StepAsync(default));
    }

    [Fact]
    public async Task Forecasts_are_dropped_if_a_load_overtakes_them()
    {
        // 60 failures in 100 hours are a risk of 0.45. With 99 more lamps that never failed it is 0.006.
        await using Plant plant = await StartAsync(Lamps);
        await plant.SendAsync(plant.Busy("busy", 60));
        Caseload caseload = (await plant.Judge.PeekAsync([ChangeKind.Live], default))!;
        Assessments assessments = await plant.AssessAsync(caseload);
        Assert.InRange(assessments.Of(caseload.Cases[0].System, caseload.Stored)!.Probability!.Value, 0.4, 0.5);

        await plant.SendAsync(Enumerable.Range(0, 99).Select(i => plant.Event($"s{i}", 0, Started)));
        await plant.Judge.CommitAsync(caseload, assessments, default);

        Assert.DoesNotContain(await plant.JudgeAsync(), alert => alert.Name == AlertName.SystemAtRisk);
    }

    // Bulbs last 9 to 11 hours. A constant hazard would give every lamp a risk of 1 - exp(-0.1) = 0.095 in the next
    // hour. In truth the forty with new bulbs are safe, and the ten whose bulbs are 10 hours old are not.
    private static IEnumerable<FleetEvent> WearingOut(Plant plant)
    {
        for (int lamp = 0; lamp < 50; lamp++)
        {
            string name = lamp < 10 ? $"old{lamp}" : $"new{lamp}";
            double hour = lamp < 10 ? 90 : 99;
            for (int life = 0; life < 8; life++)
            {
                yield return plant.Event(name, hour, Failed, "bulb");
                yield return plant.Event(name, hour, Replaced, "bulb");
                hour -= 9 + ((lamp + life) % 9 / 4.0);
            }

            yield return plant.Event(name, hour, Started);
        }
    }
}
