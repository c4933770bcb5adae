using EsosStream.Engine.Analysis;
using EsosStream.Engine.Fleets;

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
