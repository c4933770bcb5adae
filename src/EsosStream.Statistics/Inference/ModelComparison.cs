using EsosStream.Statistics.Estimation;

namespace EsosStream.Statistics.Inference;

public enum Model
{
    /// <summary>One multiplier for all: no load sharing, and no difference between components.</summary>
    Uniform,

    /// <summary>A multiplier per component: no load sharing.</summary>
    Independent,

    /// <summary>A multiplier per level (SOS): load sharing among like components.</summary>
    Pooled,

    /// <summary>A multiplier per component and level (ESOS).</summary>
    PerComponent,
}

/// <param name="LogLikelihood">Null, like the AIC, if a failure came at an age where its baseline allows none.</param>
/// <param name="DeltaAic">How far the AIC lies above the best model's.</param>
public sealed record ModelFit(Model Model, int Parameters, double? LogLikelihood, double? Aic, double DeltaAic);

/// <summary>Akaike's criterion for the models with and without load sharing, and with and without unlike components.</summary>
public static class ModelComparison
{
    /// <summary>Unrestricted fits, whose parameters can be counted; none without a failure.</summary>
    /// <param name="logHazards">The sum of the baselines' log hazards at the counted failures.</param>
    public static IReadOnlyList<ModelFit> Of(TallyTable tallies, double logHazards, int baselineParameters)
    {
        TallyTable cells = Likelihood.Bounded(tallies);
        if (cells.Failures == 0)
        {
            return [];
        }

        Tally[][] components = [.. Enumerable.Range(0, cells.Components).Select(component => cells.Of(component).ToArray())];
        (Model Model, Tally[] Groups)[] models =
        [
            (Model.Uniform, [Tally.Sum(cells.Pooled())]),
            (Model.Independent, [.. components.Select(levels => Tally.Sum(levels))]),
            (Model.Pooled, cells.Pooled()),
            (Model.PerComponent, [.. components.SelectMany(levels => levels)]),
        ];
        int[] parameters = [.. models.Select(model => baselineParameters + model.Groups.Count(group => group != default))];
        double[] fits = [.. models.Select(model => Likelihood.Unrestricted(model.Groups))];
        double[] criteria = [.. parameters.Zip(fits, (count, fit) => 2 * (count - fit))];
        double? offset = double.IsFinite(logHazards) ? logHazards : null;
        return [.. models.Select((model, i) => new ModelFit(model.Model, parameters[i], fits[i] + offset, criteria[i] - (2 * offset), criteria[i] - criteria.Min()))];
    }

    /// <summary>
    /// How many times as often a component fails while others are out as while none is: the Mantel-Haenszel rate ratio,
    /// stratified by component. Null where that is undefined or infinite.
    /// </summary>
    public static double? LoadFactor(TallyTable tallies)
    {
        double loaded = 0, unloaded = 0;
        for (int component = 0; component < tallies.Components; component++)
        {
            Tally whole = tallies[component, 0], degraded = Tally.Sum(tallies.Of(component)[1..]);
            if (whole.Exposure + degraded.Exposure is > 0 and var exposure)
            {
                loaded += degraded.Failures * (whole.Exposure / exposure);
                unloaded += whole.Failures * (degraded.Exposure / exposure);
            }
        }

        return double.IsFinite(loaded / unloaded) ? loaded / unloaded : null;
    }
}
