using EsosStream.Engine.Fleets;

namespace EsosStream.Engine.Analysis;

internal enum AnalysisStep
{
    UpToDate,
    WaitForBackfill,

    /// <summary>Risk alerts wait for this, or soon would.</summary>
    Fit,
    Analyse,

    /// <summary>The findings are behind, but have had their share of the time.</summary>
    Rest,
}

/// <summary>All that the analyst's next step depends on.</summary>
/// <param name="Drift">Since the last analysis.</param>
/// <param name="Age">Of the last analysis; null if there is none.</param>
/// <param name="Cost">How long one takes this worker.</param>
/// <param name="Flowing">Whether anything arrived in the last second.</param>
internal sealed record AnalysisSituation(
    bool FitIsDue,
    bool Backfilling,
    Drift Drift,
    TimeSpan? Age,
    TimeSpan Cost,
    bool Flowing
);

/// <summary>When a fleet's events are read again.</summary>
internal static class AnalysisAgenda
{
    /// <summary>On a wall clock, time alone changes the findings, slowly.</summary>
    private static readonly TimeSpan TimeTells = TimeSpan.FromMinutes(10);

    public static AnalysisStep Next(AnalysisSituation now)
    {
        if (now.Backfilling)
        {
            return AnalysisStep.WaitForBackfill;
        }

        if (now.FitIsDue)
        {
            return AnalysisStep.Fit;
        }

        if (now.Age is not { } age)
        {
            return AnalysisStep.Analyse;
        }

        if (now.Drift is Drift.None or Drift.Time)
        {
            bool due = now.Drift == Drift.Time && age > Spans.Max(TimeTells, 50 * now.Cost);
            return due ? AnalysisStep.Analyse : AnalysisStep.UpToDate;
        }

        // A tenth of the time while events flow, and up to half once they pause.
        TimeSpan rest = now.Flowing ? (9 * now.Cost) + TimeSpan.FromSeconds(5) : now.Cost;
        return age >= rest ? AnalysisStep.Analyse : AnalysisStep.Rest;
    }
}
