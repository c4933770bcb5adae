using System.Text.Json.Serialization;
using EsosStream.Monitoring.Effects;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Reports;
using EsosStream.Monitoring.Timelines;
using EsosStream.Statistics.Baselines;
using EsosStream.Statistics.Estimation;
using EsosStream.Statistics.Inference;
using EsosStream.Statistics.Simulation;

namespace EsosStream.Monitoring.Analysis;

/// <param name="Replicates">
/// Of each simulated test. Null is 100,000, or fewer for a design of more than 400 cells with data.
/// </param>
/// <param name="Threads">The most that a simulation uses; -1 is all.</param>
public sealed record AnalysisOptions(int? Replicates = null, long Seed = 1, int Threads = -1)
{
    public const int UsualReplicates = 100_000;
}

/// <summary>The two likelihood-ratio tests.</summary>
/// <param name="Homogeneity">It rejects if the components differ.</param>
/// <param name="Order">It rejects if hazards fall as components go out.</param>
public sealed record FleetTests(HypothesisTest Homogeneity, HypothesisTest Order);

/// <summary>
/// The part of a fleet's report that needs simulation or a pass over its history. The service stores it as JSON.
/// </summary>
public sealed record FleetAnalysis(
    FleetTests Tests,
    IReadOnlyList<ModelFit> Models,
    BaselineCheck BaselineCheck,
    IReadOnlyList<Verdict> Verdicts
)
{
    private const int MostCellsInFull = 400;

    /// <summary>Null under <c>effects: none</c>.</summary>
    public EffectsReport? Effects { get; init; }

    /// <summary>Empty unless a life is fitted. Null in an analysis that an earlier release stored.</summary>
    public IReadOnlyList<LifeRow>? Lives { get; init; }

    /// <summary>
    /// The evidence that hazards fall as components go out, with the effects allowed for. Advice and alerts go by this,
    /// since the paper's test also rejects when systems differ.
    /// </summary>
    public double? OrderPValue { get; init; }

    /// <summary>
    /// What forecasts take from <see cref="Effects"/>; null if there is no model. It is stored apart.
    /// </summary>
    [JsonIgnore]
    public EffectsModel? Model { get; private init; }

    /// <summary>Makes two passes over the history, and those of <see cref="EffectsAnalyst"/>.</summary>
    public static FleetAnalysis Run(
        FleetHistory history,
        BaselineFit fit,
        AnalysisOptions options,
        CancellationToken cancellation
    )
    {
        TallyTable tallies = history.Until(cancellation).Tally(history.Fleet.BaselinesAt(fit));
        return Run(history, fit, tallies, options, cancellation);
    }

    /// <summary>Makes one pass fewer, given the tallies of this very history and fit.</summary>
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
        double failureFreeAge = baselines.OfType<Located>().FirstOrDefault()?.AgeAt(0) ?? 0;
        var profiles = new ShapeProfiles(fleet, failureFreeAge);
        TallyTable running = fleet.FollowsCalls ? RunningTallies(history.Until(cancellation), baselines) : tallies;
        var survey = new Survey(fleet, baselines, running);
        TimelineObserver surveys = fit.Shapes is null ? survey : new ObserverPair(survey, profiles);
        FleetHistory withAges = history.Until(cancellation) with { Fleet = fleet.KeepingAges() };
        var firstPass = FirstPass.Of(withAges, surveys);

        int replicates = options.Replicates ?? DefaultReplicates(tallies);
        var run = new MonteCarlo(replicates, options.Seed, cancellation) { Threads = options.Threads };
        var tests = new FleetTests(
            LikelihoodRatioTests.Homogeneity(tallies, survey.Sample, run),
            LikelihoodRatioTests.Order(tallies, run)
        );
        IReadOnlyList<ModelFit> models = ModelComparison.Of(
            running,
            survey.LogHazards,
            [.. FittedShapes(fit, profiles)],
            fit.Location is not null
        );
        BaselineCheck check = survey.Residuals.Check();

        bool allows = fleet.Effects.Kinds != EffectKinds.None;
        FleetEffects? effects = allows ? EffectsAnalyst.Fit(withAges, fit, tallies, firstPass, cancellation) : null;
        EffectsReport? report = allows ? EffectsReporter.Report(fleet, tallies, running, firstPass, effects) : null;
        HypothesisTest order = LoadSharingVerdict.WithFall(
            effects?.OrderTest(run) ?? tests.Order,
            effects?.LoadSharing
        );

        HypothesisTest alike =
            firstPass.Calls.Failures == 0
                ? tests.Homogeneity
                : LikelihoodRatioTests.Homogeneity(running, survey.Sample, run);
        var writer = new VerdictWriter(fleet, running);
        Verdict[] verdicts =
        [
            writer.OnLoadSharing(models, report, effects, firstPass.SlowCauses.Find()),
            writer.OnComponents(alike),
            writer.OnOrder(order, tests.Order, effects?.Allowances.All),
            BaselineVerdict.Of(fleet, check, survey.ImpossibleFailures, report),
        ];
        return new(tests, models, check, verdicts)
        {
            Effects = report,
            Lives = LifeSurvey.Rows(history.Until(cancellation)),
            OrderPValue = order.PValue,
            Model = EffectsModel.Of(effects, firstPass),
        };
    }

    /// <summary>Without the failures to start, which say nothing of a hazard.</summary>
    private static TallyTable RunningTallies(FleetHistory history, IReadOnlyList<Baseline> baselines)
    {
        var ledger = new Ledger(history.Fleet, baselines);
        history.ReplayRunning(ledger);
        return ledger.ToTable();
    }

    private static int DefaultReplicates(TallyTable tallies)
    {
        int levelsWithData = tallies.Pooled().Count(pooled => pooled != default);
        int cells = Math.Max(1, tallies.Components * levelsWithData);
        return AnalysisOptions.UsualReplicates / (int)Math.Ceiling((double)cells / MostCellsInFull);
    }

    private static IEnumerable<FittedShape> FittedShapes(BaselineFit fit, ShapeProfiles profiles)
    {
        foreach ((WeibullProfile profile, int[] components) in profiles.Groups)
        {
            if (fit.Shapes?[components[0]] is { } shape && profile.HasSpread)
            {
                yield return new(shape, profile, components.Length);
            }
        }
    }
}
