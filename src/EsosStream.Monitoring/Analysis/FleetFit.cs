using EsosStream.Monitoring.Decisions;
using EsosStream.Monitoring.Effects;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Signals;
using EsosStream.Monitoring.Timelines;
using EsosStream.Statistics.Estimation;

namespace EsosStream.Monitoring.Analysis;

/// <summary>All that is estimated by passes over a fleet's history. The service stores it between fits.</summary>
/// <param name="Effects">Null under <c>effects: none</c>, and while there is nothing to fit.</param>
public sealed record FleetFit(BaselineFit Baselines, EffectsModel? Effects, RepairRecord Repairs)
{
    /// <summary>Before the first fit.</summary>
    public static FleetFit None { get; } = new(BaselineFit.None, Effects: null, RepairRecord.None);

    public static FleetFit Of(FleetHistory history, CancellationToken cancellation)
    {
        BaselineFit baselines = BaselineFitter.Fit(history, cancellation);
        return Of(history, baselines, EffectsModel.Fit(history, baselines, cancellation), cancellation).Fit;
    }

    /// <summary>The same fit with the tests and verdicts, which share its passes, and the tallies under it.</summary>
    public static (FleetFit Fit, FleetAnalysis Analysis, TallyTable Tallies) Analyse(
        FleetHistory history,
        AnalysisOptions options,
        CancellationToken cancellation
    )
    {
        BaselineFit baselines = BaselineFitter.Fit(history, cancellation);
        TallyTable tallies = history.Until(cancellation).Tally(history.Fleet.BaselinesAt(baselines));
        var analysis = FleetAnalysis.Run(history, baselines, tallies, options, cancellation);
        (FleetFit fit, ConditionAnalysis? conditions) = Of(history, baselines, analysis.Model, cancellation);
        if (conditions is not null)
        {
            analysis = analysis with { Effects = analysis.Effects! with { Conditions = conditions.Report() } };
        }

        return (fit, analysis, tallies);
    }

    public Profiler ProfilerFor(Fleet fleet) => new(fleet, fleet.BaselinesAt(Baselines), Effects);

    private static (FleetFit Fit, ConditionAnalysis? Conditions) Of(
        FleetHistory history,
        BaselineFit baselines,
        EffectsModel? effects,
        CancellationToken cancellation
    )
    {
        var fit = new FleetFit(baselines, effects, RepairRecord.Of(history.Until(cancellation), effects?.Grid.Relapse));
        ConditionAnalysis? conditions = effects is null
            ? null
            : ConditionAnalysis.Of(history, fit.ProfilerFor(history.Fleet), cancellation);
        return (fit with { Effects = effects?.With(conditions?.Model) }, conditions);
    }
}
