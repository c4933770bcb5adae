using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Timelines;
using EsosStream.Statistics.Baselines;
using EsosStream.Statistics.Estimation;
using EsosStream.Statistics.Inference;
using EsosStream.Statistics.Simulation;

namespace EsosStream.Monitoring.Analysis;

/// <param name="Replicates">Of each simulated test. Null is 100,000, or fewer for a design of more than 400 cells with data.</param>
/// <param name="Threads">The most that a simulation uses; -1 is all.</param>
public sealed record AnalysisOptions(int? Replicates = null, long Seed = 1, int Threads = -1)
{
    public const int UsualReplicates = 100_000;
}

public sealed record FleetTests(HypothesisTest Homogeneity, HypothesisTest Order);

/// <summary>The part of a fleet's report that needs simulation or a pass over its history. The service stores it as JSON.</summary>
public sealed record FleetAnalysis(
    FleetTests Tests,
    IReadOnlyList<ModelFit> Models,
    BaselineCheck BaselineCheck,
    IReadOnlyList<Verdict> Verdicts
)
{
    private const int MostCellsInFull = 400;

    /// <summary>Makes two passes over the history.</summary>
    public static FleetAnalysis Run(
        FleetHistory history,
        BaselineFit fit,
        AnalysisOptions options,
        CancellationToken cancellation
    ) => Run(history, fit, history.Until(cancellation).Tally(history.Fleet.BaselinesAt(fit)), options, cancellation);

    /// <summary>Makes one pass, given the tallies of this very history and fit.</summary>
    public static FleetAnalysis Run(
        FleetHistory history,
        BaselineFit fit,
        TallyTable tallies,
        AnalysisOptions options,
        CancellationToken cancellation
    )
    {
        Fleet fleet = history.Fleet;
        IReadOnlyList<Baseline> baselines = fleet.BaselinesAt(fit);
        var profiles = new ShapeProfiles(
            fleet,
            failureFreeAge: baselines.OfType<Located>().FirstOrDefault()?.AgeAt(0) ?? 0
        );
        var survey = new Survey(fleet, baselines, tallies, fit.Shapes is null ? TimelineObserver.None : profiles);
        history.Until(cancellation).Replay(survey);

        int cells = tallies.Components * tallies.Pooled().Count(level => level != default);
        int replicates = options.Replicates
            ?? AnalysisOptions.UsualReplicates / (1 + (Math.Max(0, cells - 1) / MostCellsInFull));
        var run = new MonteCarlo(replicates, options.Seed, cancellation) { Threads = options.Threads };
        var tests = new FleetTests(
            LikelihoodRatioTests.Homogeneity(tallies, survey.Sample, run),
            LikelihoodRatioTests.Order(tallies, run)
        );
        FittedShape[] shapes =
        [
            .. from shared in profiles.Groups
            let shape = fit.Shapes?[shared.Components[0]]
            where shape is not null && shared.Profile.HasSpread
            select new FittedShape(shape.Value, shared.Profile, shared.Components.Length),
        ];
        IReadOnlyList<ModelFit> models = ModelComparison.Of(
            tallies,
            survey.LogHazards,
            shapes,
            fit.Location is not null
        );
        BaselineCheck check = survey.Residuals.Check();
        return new(
            tests,
            models,
            check,
            [
                Verdict.OnLoadSharing(fleet, tallies, models),
                Verdict.OnComponents(fleet, tallies, tests.Homogeneity),
                Verdict.OnOrder(fleet, tallies, tests.Order),
                Verdict.OnBaseline(fleet, check, survey.Impossible),
            ]
        );
    }
}
