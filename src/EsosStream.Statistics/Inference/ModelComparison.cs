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

/// <summary>One model in the comparison by Akaike's criterion.</summary>
/// <param name="Model">
/// In the order listed, it has one multiplier in all, one for each component, one for each level, a product of those
/// two, or one for each component and level.
/// </param>
/// <param name="Parameters">How many parameters it has.</param>
/// <param name="LogLikelihood">Null, like the AIC, if a failure came at an age where its baseline allows none.</param>
/// <param name="Aic">Akaike's criterion, of which less is better.</param>
/// <param name="DeltaAic">How far the AIC lies above the best model's.</param>
public sealed record ModelFit(Model Model, int Parameters, double? LogLikelihood, double? Aic, double DeltaAic);

/// <summary>A fitted shape, the likelihood that it came from, and how many components share it.</summary>
public sealed record FittedShape(double Shape, WeibullProfile Profile, int Components);

/// <summary>
/// Akaike's criterion for the models with and without load sharing, and with and without unlike components.
/// </summary>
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

        int baselineParameters = shapes.Count + (locationFitted ? 1 : 0);
        Model[] models = Enum.GetValues<Model>();
        Maximised[] fits = Array.ConvertAll(models, model =>
        {
            Maximised fit = Fit(model, cells);
            return new Maximised(
                fit.Parameters + baselineParameters,
                fit.Maximum + GainFromOwnShapes(model, shapes, cells.Components)
            );
        });

        double? offset = double.IsFinite(logHazards) ? logHazards : null;
        double bestAic = fits.Min(fit => fit.Aic);
        return [.. models.Zip(fits, Report)];

        ModelFit Report(Model model, Maximised fit) =>
            new(model, fit.Parameters, fit.Maximum + offset, fit.Aic - (2 * offset), fit.Aic - bestAic);
    }

    /// <summary>
    /// How many times as often a component fails while others are out as while none is: the Mantel-Haenszel rate ratio,
    /// stratified by component. Null where that is undefined or infinite.
    /// </summary>
    public static double? LoadFactor(TallyTable tallies)
    {
        double loaded = 0;
        double unloaded = 0;
        for (int component = 0; component < tallies.Components; component++)
        {
            Tally whole = tallies[component, 0];
            Tally degraded = Tally.Sum(tallies.Of(component)[1..]);
            double exposure = whole.Exposure + degraded.Exposure;
            if (exposure > 0)
            {
                loaded += degraded.Failures * (whole.Exposure / exposure);
                unloaded += whole.Failures * (degraded.Exposure / exposure);
            }
        }

        return double.IsFinite(loaded / unloaded) ? loaded / unloaded : null;
    }

    // Later levels come at greater ages, so wear can pass for load sharing. Each model therefore gets its own best
    // shape, unless it ties the shape's components to others.
    private static double GainFromOwnShapes(Model model, IReadOnlyList<FittedShape> shapes, int components)
    {
        bool separatesComponents = model is Model.Independent or Model.PerComponent;
        return shapes
            .Where(shape => separatesComponents || shape.Components == components)
            .Sum(shape => shape.Profile.GainOver(shape.Shape, table => Fit(model, Likelihood.Bounded(table)).Maximum));
    }

    private static Maximised Fit(Model model, TallyTable cells)
    {
        Tally[][] components = [.. Enumerable.Range(0, cells.Components).Select(index => cells.Of(index).ToArray())];
        return model switch
        {
            Model.Uniform => Free([Tally.Sum(cells.Pooled())]),
            Model.Independent => Free([.. components.Select(levels => Tally.Sum(levels))]),
            Model.Pooled => Free(cells.Pooled()),
            Model.Proportional => new(
                Fit(Model.Independent, cells).Parameters + Fit(Model.Pooled, cells).Parameters - 1,
                Proportional(components, cells.Pooled())
            ),
            _ => Free([.. components.SelectMany(levels => levels)]),
        };
    }

    /// <summary>With a free multiplier for each group.</summary>
    private static Maximised Free(Tally[] groups) =>
        new(groups.Count(group => !group.IsEmpty), Likelihood.Unrestricted(groups));

    // Iterative proportional fitting: the components' factors given the levels', then the other way round.
    private static double Proportional(Tally[][] components, Tally[] levels)
    {
        double[] levelFactors = [.. levels.Select(_ => 1.0)];
        double maximum = double.NegativeInfinity;
        for (int sweep = 0; sweep < MostSweeps; sweep++)
        {
            Tally[] weighted = Array.ConvertAll(components, own => WeightedSum(own, levelFactors));
            double reached = Likelihood.Unrestricted(weighted) + levels.Zip(levelFactors, LogTerm).Sum();
            bool improved = reached > maximum + 1e-9;
            if (!improved)
            {
                break;
            }

            maximum = reached;
            double[] componentFactors = Array.ConvertAll(weighted, sum => sum.Rate ?? 0);
            for (int outCount = 0; outCount < levels.Length; outCount++)
            {
                Tally[] level = Array.ConvertAll(components, own => own[outCount]);
                levelFactors[outCount] = WeightedSum(level, componentFactors).Rate ?? 0;
            }
        }

        return maximum;

        static double LogTerm(Tally level, double factor) => level.Failures > 0 ? level.Failures * Math.Log(factor) : 0;
    }

    private static Tally WeightedSum(Tally[] cells, double[] factors) =>
        Tally.Sum([.. cells.Zip(factors, (cell, factor) => cell with { Exposure = cell.Exposure * factor })]);

    /// <summary>A model's log-likelihood at its maximum, without the baselines' own terms.</summary>
    private readonly record struct Maximised(int Parameters, double Maximum)
    {
        public double Aic => 2 * (Parameters - Maximum);
    }
}
