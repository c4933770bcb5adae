using EsosStream.Engine.Fleets;
using EsosStream.Engine.Judging;
using EsosStream.Monitoring.Alerts;
using EsosStream.Monitoring.Fleets;
using EsosStream.Storage.Alerts;
using static EsosStream.Engine.Tests.Plant;

namespace EsosStream.Engine.Tests.Judging;

public sealed class MissingRiskTests
{
    private static readonly Fleet Pairs = new("pairs", ["a", "b"], failsAt: 2)
    {
        Alerts = new()
        {
            Settle = TimeSpan.Zero,
            Warning = 1,
            Critical = 1,
        },
        Prior = new() { Mtbf = 1000 },
    };

    [Fact]
    public async Task An_alert_that_went_out_without_its_risk_is_sent_once_more_and_stays_in_hand()
    {
        await using Plant plant = await StartAsync(Pairs);
        var missing = new MissingRisks(
            plant.Store,
            new Dictionary<string, LiveModel> { ["pairs"] = plant.Live },
            plant
        );
        await plant.SendAsync([.. plant.Losing("x", 100, "a")]);
        await plant.Judge.CommitAsync((await plant.Judge.PeekAsync([ChangeKind.Live], default))!, null, default);
        await plant.JudgeAsync();
        Alert first = (await plant.HandleAsync("x", AlertName.RedundancyLost, HandlingKind.Acknowledged))!;

        await missing.StepAsync(default);
        Alert tooSoon = Assert.Single(await plant.FiringAsync());
        foreach (int _ in Enumerable.Range(0, 2))
        {
            plant.Now += TimeSpan.FromMinutes(1);
            await missing.StepAsync(default);
        }

        Alert last = Assert.Single(await plant.FiringAsync());
        Assert.Null(first.Risk!.Probability);
        Assert.Equal(first.Id, tooSoon.Id);
        Assert.Matches(@"^One more failure takes it down: .*% chance", last.Summary);
        Assert.NotNull(last.Risk!.Probability);
        Assert.Equal((first.StartsAt, first.Handling), (last.StartsAt, last.Handling));
        Assert.Equal(3, (await plant.HistoryAsync()).Count);

        // Whoever still has the earlier message in sight can act on it.
        Assert.NotNull(await plant.HandleAsync("x", AlertName.RedundancyLost, kind: null, seen: first.Id));
    }
}
