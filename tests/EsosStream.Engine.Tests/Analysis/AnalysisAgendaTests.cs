using EsosStream.Engine.Analysis;
using EsosStream.Engine.Fleets;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;

namespace EsosStream.Engine.Tests.Analysis;

public class AnalysisAgendaTests
{
    private static readonly AnalysisSituation Behind = new(
        FitIsDue: false,
        Backfilling: false,
        Drift.Slight,
        Age: TimeSpan.Zero,
        Cost: TimeSpan.FromSeconds(20),
        Flowing: false
    );

    [Fact]
    public void A_stale_fit_is_made_at_once_but_not_from_half_a_history()
    {
        Assert.Equal(AnalysisStep.Fit, AnalysisAgenda.Next(Behind with { FitIsDue = true }));
        Assert.Equal(
            AnalysisStep.WaitForBackfill,
            AnalysisAgenda.Next(Behind with { FitIsDue = true, Backfilling = true })
        );
    }

    [Fact]
    public async Task One_slow_analysis_does_not_put_off_the_next_but_two_do()
    {
        Fleet fleet = new("pairs", ["a", "b"], failsAt: 2) { Alerts = new() { Settle = TimeSpan.Zero } };
        await using Plant plant = await Plant.StartAsync(fleet);
        await plant.SendAsync([.. Enumerable.Range(0, 100).Select(i => plant.Event($"s{i}", 0, EventType.Started))]);
        List<AnalysisStep> next = [];

        foreach (string system in (string[])["first", "second"])
        {
            plant.Timing = () => plant.Now = plant.Now.AddHours(1);
            await plant.AnalyseAsync();
            plant.Timing = null;
            await plant.SendAsync(plant.Event(system, 1, EventType.Started));

            // The database times arrivals by its own clock, and the feed is to have paused.
            plant.Now = DateTimeOffset.UtcNow.AddHours(1);
            next.Add(await plant.Analyst.NextAsync(default));
        }

        Assert.Equal([AnalysisStep.Analyse, AnalysisStep.Rest], next);
    }

    // At a cost of 20 s: once that, 9 times that and 5 s, and 50 times that.
    [Theory]
    [InlineData("Slight", false, 20)]
    [InlineData("Slight", true, 185)]
    [InlineData("Time", false, 1001)]
    public void An_analysis_takes_its_share_of_the_time(string drift, bool flowing, int dueSeconds)
    {
        AnalysisSituation situation = Behind with { Drift = Enum.Parse<Drift>(drift), Flowing = flowing };

        Assert.NotEqual(
            AnalysisStep.Analyse,
            AnalysisAgenda.Next(situation with { Age = TimeSpan.FromSeconds(dueSeconds - 1) })
        );
        Assert.Equal(
            AnalysisStep.Analyse,
            AnalysisAgenda.Next(situation with { Age = TimeSpan.FromSeconds(dueSeconds) })
        );
    }
}
