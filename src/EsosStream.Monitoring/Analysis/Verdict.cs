using EsosStream.Monitoring.Fleets;
using EsosStream.Statistics.Estimation;
using EsosStream.Statistics.Inference;

namespace EsosStream.Monitoring.Analysis;

public enum VerdictTopic
{
    LoadSharing,
    Components,
    Order,
    Baseline,
}

/// <summary>A question about a fleet, answered in plain words.</summary>
/// <param name="Warning">Whether the answer is a reason to distrust the estimates until the fleet file is changed.</param>
public sealed record Verdict(VerdictTopic Topic, string Question, string Answer, bool Warning = false)
{
    // The usual reading of AIC: a model within 2 of the best is as good, and one more than 10 behind has no support.
    private const double SomeEvidence = 2;
    private const double StrongEvidence = 10;

    internal static Verdict OnLoadSharing(Fleet fleet, TallyTable tallies, IReadOnlyList<ModelFit> models)
    {
        return new(VerdictTopic.LoadSharing, "Does load sharing matter?", Answer());

        string Answer()
        {
            if (
                !fleet.Design.HasRedundancy
                || models.Count == 0
                || tallies.Pooled().Count(level => level.Exposure > 0) < 2
            )
            {
                return !fleet.Design.HasRedundancy ? "It cannot: a system is down at its first failure."
                    : models.Count == 0 ? "Too early to say: no failure has been counted."
                    : "Too early to say: systems have run at one level only.";
            }

            double lead =
                models.Where(fit => fit.Model < Model.Pooled).Min(fit => fit.DeltaAic)
                - models.Where(fit => fit.Model >= Model.Pooled).Min(fit => fit.DeltaAic);
            double? factor = ModelComparison.LoadFactor(tallies);
            string effect =
                factor is > 0
                    ? $"while a component is out, the others fail {Ratio(factor.Value)} times as often as {(fleet.Ageing ? "otherwise at their age" : "otherwise")}"
                : factor is 0 ? "no component has failed while another was out"
                : "components have failed only while others were out";
            string evidence = $"AIC favours hazards that change with the level, by {lead:F1}";
            return lead <= SomeEvidence
                    ? $"The data do not show it: {effect}, which a model without load sharing explains about as well (AIC)."
                : factor < 1 ? $"Not as load sharing would: {effect} ({evidence})."
                : $"{(lead > StrongEvidence ? "Yes" : "Probably")}: {effect} ({evidence}).";
        }
    }

    internal static Verdict OnComponents(Fleet fleet, TallyTable tallies, HypothesisTest test)
    {
        bool alike = fleet.Baselines.All(spec =>
            spec.Stated == fleet.Baselines[0].Stated && (spec.Shared || !spec.FitShape)
        );
        string question = alike ? "Do the components differ?" : "Do the components differ, beyond their baselines?";
        return new(
            VerdictTopic.Components,
            question,
            test switch
            {
                { PValue: null } => fleet.Components.Count == 1
                    ? "There is only one."
                    : "Too early to say: there are no failures to compare.",
                { Rejects: false } =>
                    $"The data do not show it ({Chance(test.PValue)}, from {tallies.Failures:N0} failure{(tallies.Failures == 1 ? "" : "s")}).",
                _ => $"Yes ({Chance(test.PValue)}): {Extremes(fleet, tallies)}.",
            }
        );
    }

    internal static Verdict OnOrder(Fleet fleet, TallyTable tallies, HypothesisTest test) =>
        new(
            VerdictTopic.Order,
            "Does the order restriction fit?",
            test switch
            {
                { PValue: null } => !fleet.Design.HasRedundancy
                    ? "There is only one level to order."
                    : "Too early to say: no component that failed was seen at two levels.",
                { Rejects: false } =>
                    $"Yes, as far as the data show: no hazard clearly falls as components go out ({Chance(test.PValue)}).",
                _ =>
                    $"No, the restriction does not fit this fleet ({Chance(test.PValue)}): hazards fall as components go out, most clearly that of {WorstViolator(fleet, tallies)}. "
                        + (
                            fleet.OrderRestricted
                                ? "Use the unrestricted estimates, and set orderRestricted: false in the fleet file."
                                : "With orderRestricted: false, forecasts already do without it."
                        ),
            },
            test.Rejects && fleet.OrderRestricted
        );

    internal static Verdict OnBaseline(Fleet fleet, BaselineCheck check, long impossible)
    {
        const string Question = "Does the baseline fit?";
        if (impossible > 0)
        {
            return new(
                VerdictTopic.Baseline,
                Question,
                $"No: it allows no failure so young, yet {impossible:N0} came. Lower the baseline's scale, or choose another family.",
                Warning: true
            );
        }

        if (!check.Rejects)
        {
            return new(
                VerdictTopic.Baseline,
                Question,
                check.PValue is null
                    ? "Too early to say: the check needs ten failures or more."
                    : $"Yes, as far as the data show: failures come at the ages it expects (Cox-Snell residuals, {Chance(check.PValue)})."
            );
        }

        static string Excess(ResidualBand band) => Ratio(band.Observed / band.Expected);
        string cure = fleet.Baselines.All(spec => spec.FitShape)
            ? "Try another family, or split the fleet if its systems are unlike."
            : "Try baseline: {family: weibull, shape: fit} in the fleet file.";
        return new(
            VerdictTopic.Baseline,
            Question,
            $"No (Cox-Snell residuals, {Chance(check.PValue)}): components fail {Excess(check.Bands[0])} times as often as it expects early in a run, "
                + $"{(check.Bands.Count > 2 ? $"{Excess(check.Bands[check.Bands.Count / 2])} times midway " : "")}and {Excess(check.Bands[^1])} times late. {cure}",
            Warning: true
        );
    }

    private static string Extremes(Fleet fleet, TallyTable tallies)
    {
        Tally[] pooled = tallies.Pooled();
        (string Name, double Excess)[] ranked =
        [
            .. fleet
                .Components.Select(
                    (name, component) =>
                        (
                            name,
                            excess: Tally.Sum(tallies.Of(component)).Failures
                                / pooled.Select((level, k) => (level.Rate ?? 0) * tallies[component, k].Exposure).Sum()
                        )
                )
                .Where(component => double.IsFinite(component.excess))
                .OrderByDescending(component => component.excess),
        ];
        return ranked[0].Excess < 1.1 * ranked[^1].Excess
            ? "they fail about equally often in all, but not at each level"
            : $"{ranked[0].Name} fails most, at {Ratio(ranked[0].Excess)} times the pooled rate, and {ranked[^1].Name} least, at {Ratio(ranked[^1].Excess)} times";
    }

    private static string WorstViolator(Fleet fleet, TallyTable tallies) =>
        fleet
            .Components.Index()
            .MaxBy(component =>
                Likelihood.Unrestricted(tallies.Of(component.Index))
                - Likelihood.Restricted(tallies.Of(component.Index))
            )
            .Item;

    private static string Chance(double? p) => p < 0.001 ? "p < 0.001" : $"p = {p:G2}";

    private static string Ratio(double ratio) =>
        ratio >= 10 ? $"{ratio:N0}"
        : ratio >= 1.25 ? $"{ratio:F1}"
        : ratio >= 0.01 ? $"{ratio:F2}"
        : $"{ratio:G2}";
}
