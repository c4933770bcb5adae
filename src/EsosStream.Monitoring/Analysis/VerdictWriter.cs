using EsosStream.Monitoring.Effects;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Reports;
using EsosStream.Statistics.Estimation;
using EsosStream.Statistics.Inference;

namespace EsosStream.Monitoring.Analysis;

/// <summary>Puts the results of a fleet's tests into words.</summary>
internal sealed class VerdictWriter(Fleet fleet, TallyTable tallies)
{
    // The usual reading of AIC: a model within 2 of the best is as good, and one more than 10 behind has no support.
    private const double SomeEvidence = 2;
    private const double StrongEvidence = 10;

    public Verdict OnLoadSharing(
        IReadOnlyList<ModelFit> models,
        EffectsReport? report,
        FleetEffects? effects,
        SlowCause? slowCause
    )
    {
        string? warning = fleet.Effects.Has(EffectKinds.Together)
            ? LoadSharingVerdict.IfSlowCause(effects, slowCause)
            : null;
        string answer = warning ?? LoadSharingAnswer(models, report, effects);
        return new(VerdictTopic.LoadSharing, "Does load sharing matter?", answer, Warning: warning is not null);
    }

    public Verdict OnComponents(HypothesisTest test)
    {
        bool sameBaseline = fleet.Baselines.All(spec =>
            spec.Stated == fleet.Baselines[0].Stated && (spec.Shared || !spec.FitsLife)
        );
        string question = sameBaseline
            ? "Do the components differ?"
            : "Do the components differ, beyond their baselines?";
        return new(VerdictTopic.Components, question, ComponentsAnswer(test));
    }

    /// <param name="test">With the effects allowed for, if there are any.</param>
    /// <param name="allowedFor">The tallies that it was made on, unless they are the paper's.</param>
    public Verdict OnOrder(HypothesisTest test, HypothesisTest papers, TallyTable? allowedFor) =>
        new(
            VerdictTopic.Order,
            "Does the order restriction fit?",
            OrderAnswer(test, papers, allowedFor ?? tallies),
            Warning: test.Rejects && fleet.OrderRestricted
        );

    public static string PValue(double? p) => p < 0.001 ? "p < 0.001" : $"p = {p:G2}";

    public static string Ratio(double ratio) =>
        ratio switch
        {
            >= 10 => $"{ratio:N0}",
            >= 1.25 => $"{ratio:F1}",
            >= 0.01 => $"{ratio:F2}",
            _ => $"{ratio:G2}",
        };

    private string LoadSharingAnswer(IReadOnlyList<ModelFit> models, EffectsReport? report, FleetEffects? effects)
    {
        if (!fleet.Design.HasRedundancy)
        {
            return "It cannot: a system is down at its first failure.";
        }

        if (models.Count == 0)
        {
            return "Too early to say: no failure has been counted.";
        }

        if (tallies.Pooled().Count(pooled => pooled.Exposure > 0) < 2)
        {
            return "Too early to say: systems have run at one level only.";
        }

        return report is null ? PapersAnswer(models) : LoadSharingVerdict.Answer(report, effects);
    }

    private string PapersAnswer(IReadOnlyList<ModelFit> models)
    {
        double bestWithout = models.Where(fit => fit.Model < Model.Pooled).Min(fit => fit.DeltaAic);
        double bestWith = models.Where(fit => fit.Model >= Model.Pooled).Min(fit => fit.DeltaAic);
        double lead = bestWithout - bestWith;
        double? factor = ModelComparison.LoadFactor(tallies);
        string effect = LoadEffect(factor);
        if (lead <= SomeEvidence)
        {
            return $"The data do not show it: {effect}, "
                + "which a model without load sharing explains about as well (AIC).";
        }

        string answer = (factor, lead) switch
        {
            ( < 1, _) => "Not as load sharing would",
            (_, > StrongEvidence) => "Yes",
            _ => "Probably",
        };
        return $"{answer}: {effect} (AIC favours hazards that change with the level, by {lead:F1}).";
    }

    private string LoadEffect(double? factor)
    {
        string otherwise = fleet.Ageing ? "otherwise at their age" : "otherwise";
        return factor switch
        {
            > 0 => $"while a component is out, the others fail {Ratio(factor.Value)} times as often as {otherwise}",
            0 => "no component has failed while another was out",
            _ => "components have failed only while others were out",
        };
    }

    private string ComponentsAnswer(HypothesisTest test)
    {
        string failures = tallies.Failures == 1 ? "1 failure" : $"{tallies.Failures:N0} failures";
        return test switch
        {
            { PValue: null } when fleet.Components.Count == 1 => "There is only one.",
            { PValue: null } => "Too early to say: there are no failures to compare.",
            { Rejects: false } => $"The data do not show it ({PValue(test.PValue)}, from {failures}).",
            _ => $"Yes ({PValue(test.PValue)}): {Extremes()}.",
        };
    }

    private string Extremes()
    {
        Tally[] pooled = tallies.Pooled();
        (string Name, double Excess)[] ranked =
        [
            .. fleet
                .Components.Select((name, component) => (Name: name, Excess: ExcessOverPooled(component, pooled)))
                .Where(component => double.IsFinite(component.Excess))
                .OrderByDescending(component => component.Excess),
        ];
        (string Name, double Excess) most = ranked[0];
        (string Name, double Excess) least = ranked[^1];
        if (most.Excess < 1.1 * least.Excess)
        {
            return "they fail about equally often in all, but not at each level";
        }

        return $"{most.Name} fails most, at {Ratio(most.Excess)} times the pooled rate, "
            + $"and {least.Name} least, at {Ratio(least.Excess)} times";
    }

    /// <summary>A component's failures over those that the pooled rates predict for it.</summary>
    private double ExcessOverPooled(int component, Tally[] pooled)
    {
        double expected = pooled
            .Select((all, outCount) => (all.Rate ?? 0) * tallies[component, outCount].Exposure)
            .Sum();
        return Tally.Sum(tallies.Of(component)).Failures / expected;
    }

    private string OrderAnswer(HypothesisTest test, HypothesisTest papers, TallyTable tested)
    {
        if (test.PValue is null)
        {
            return fleet.Design.HasRedundancy
                ? "Too early to say: no component that failed was seen at two levels."
                : "There is only one level to order.";
        }

        if (!test.Rejects && papers.Rejects)
        {
            return "Yes, as far as the data show: "
                + $"the raw hazards fall as components go out ({PValue(papers.PValue)}), "
                + $"but not clearly once unlike systems and the other effects are allowed for ({PValue(test.PValue)}).";
        }

        if (!test.Rejects)
        {
            return "Yes, as far as the data show: "
                + $"no hazard clearly falls as components go out ({PValue(test.PValue)}).";
        }

        string remedy = fleet.OrderRestricted
            ? "Use the unrestricted estimates, and set orderRestricted: false in the fleet file."
            : "With orderRestricted: false, forecasts already do without it.";
        return $"No, the restriction does not fit this fleet ({PValue(test.PValue)}): "
            + $"hazards fall as components go out, most clearly that of {WorstViolator(tested)}. {remedy}";
    }

    private string WorstViolator(TallyTable tested)
    {
        double Loss(int component) =>
            Likelihood.Unrestricted(tested.Of(component)) - Likelihood.Restricted(tested.Of(component));

        return fleet.Components[Enumerable.Range(0, tallies.Components).MaxBy(Loss)];
    }
}
