using EsosStream.Statistics.Estimation;

namespace EsosStream.Statistics.Inference;

/// <summary>The models without load sharing come first.</summary>
public enum Model
{
    /// <summary>One multiplier for all: no load sharing, and no difference between components.</summary>
    Uniform,

    /// <summary>A multiplier per component: no load sharing.</summary>
    Independent,

    /// <summary>A multiplier per level (SOS): load sharing among like components.</summary>
    Pooled,

    /// <summary>A factor per component times a factor per level: unlike components that feel the load alike.</summary>
    Proportional,

    /// <summary>A multiplier per component and level (ESOS).</summary>
    PerComponent,
}

/// <param name="LogLikelihood">Null, like the AIC, if a failure came at an age where its baseline allows none.</param>
/// <param name="DeltaAic">How far the AIC lies above the best model's.</param>
public sealed record ModelFit(Model Model, int Parameters, double? LogLikelihood, double? Aic, double DeltaAic);

/// <summary>A fitted shape, the likelihood that it came from, and how many components share it.</summary>
public sealed record FittedShape(double Shape, WeibullProfile Profile, int Components);

/// <summary>Akaike's criterion for the models with and without load sharing, and with and without unlike components.</summary>
public static class ModelComparison
{
    private const int MostSweeps = 200;

    /// <summary>Unrestricted fits, whose parameters can be counted; none without a failure.</summary>
    /// <param name="logHazards">The sum of the baselines' log hazards at the counted failures.</param>
    public static IReadOnlyList<ModelFit> Of(
        TallyTable tallies,
        double logHazards,
        IReadOnlyList<FittedShape> shapes,
        bool locationFitted
    )
    {
        TallyTable cells = Likelihood.Bounded(tallies);
        if (cells.Failures == 0)
        {
            return [];
        }

        // Later levels come at greater ages, so wear can pass for load sharing. Each model therefore gets its own best shape,
        // unless it ties the shape's components to others.
        double Refit(Model model) =>
            shapes
                .Where(shape =>
                    shape.Components == cells.Components || model is Model.Independent or Model.PerComponent
                )
                .Sum(shape =>
                    shape.Profile.GainOver(shape.Shape, table => Fit(model, Likelihood.Bounded(table)).Maximum)
                );

        double? offset = double.IsFinite(logHazards) ? logHazards : null;
        var fits = (
            from model in Enum.GetValues<Model>()
            let fit = Fit(model, cells)
            let parameters = fit.Parameters + shapes.Count + (locationFitted ? 1 : 0)
            let maximum = fit.Maximum + Refit(model)
            select (Model: model, Parameters: parameters, Maximum: maximum, Aic: 2 * (parameters - maximum))
        ).ToArray();
        return
        [
            .. fits.Select(fit => new ModelFit(
                fit.Model,
                fit.Parameters,
                fit.Maximum + offset,
                fit.Aic - (2 * offset),
                fit.Aic - fits.Min(any => any.Aic)
            )),
        ];
    }

    /// <summary>
    /// How many times as often a component fails while others are out as while none is: the Mantel-Haenszel rate ratio,
    /// stratified by component. Null where that is undefined or infinite.
    /// </summary>
    public static double? LoadFactor(TallyTable tallies)
    {
        double loaded = 0,
            unloaded = 0;
        for (int component = 0; component < tallies.Components; component++)
        {
            Tally whole = tallies[component, 0],
                degraded = Tally.Sum(tallies.Of(component)[1..]);
            if (whole.Exposure + degraded.Exposure is > 0 and var exposure)
            {
                loaded += degraded.Failures * (whole.Exposure / exposure);
                unloaded += whole.Failures * (degraded.Exposure / exposure);
            }
        }

        return double.IsFinite(loaded / unloaded) ? loaded / unloaded : null;
    }

    private static (int Parameters, double Maximum) Fit(Model model, TallyTable cells)
    {
        static (int, double) Free(Tally[] groups) =>
            (groups.Count(group => group != default), Likelihood.Unrestricted(groups));

        Tally[][] components =
        [
            .. Enumerable.Range(0, cells.Components).Select(component => cells.Of(component).ToArray()),
        ];
        return model switch
        {
            Model.Uniform => Free([Tally.Sum(cells.Pooled())]),
            Model.Independent => Free([.. components.Select(levels => Tally.Sum(levels))]),
            Model.Pooled => Free(cells.Pooled()),
            Model.Proportional => (
                Fit(Model.Independent, cells).Parameters + Fit(Model.Pooled, cells).Parameters - 1,
                Proportional(components, cells.Pooled())
            ),
            _ => Free([.. components.SelectMany(levels => levels)]),
        };
    }

    // Iterative proportional fitting: the components' factors given the levels', then the other way round.
    private static double Proportional(Tally[][] components, Tally[] levels)
    {
        double[] steps = [.. levels.Select(_ => 1.0)];
        double maximum = double.NegativeInfinity;
        for (int sweep = 0; sweep < MostSweeps; sweep++)
        {
            Tally[] weighted =
            [
                .. components.Select(own =>
                    Tally.Sum([.. own.Zip(steps, (cell, step) => cell with { Exposure = cell.Exposure * step })])
                ),
            ];
            double reached =
                Likelihood.Unrestricted(weighted)
                + levels.Zip(steps, (level, step) => level.Failures > 0 ? level.Failures * Math.Log(step) : 0).Sum();
            if (!(reached > maximum + 1e-9))
            {
                break;
            }

            maximum = reached;
            steps =
            [
                .. levels.Select(
                    (level, k) =>
                        (
                            level with
                            {
                                Exposure = components
                                    .Zip(weighted, (own, sum) => own[k].Exposure * sum.Rate ?? 0)
                                    .Sum(),
                            }
                        ).Rate
                        ?? 0
                ),
            ];
        }

        return maximum;
    }
}
