using EsosStream.Statistics.Baselines;

namespace EsosStream.Statistics.Forecasting;

/// <summary>What forecasts believe of a fleet's multipliers before it has any data.</summary>
/// <param name="Stated">By component, the multiplier that is expected with none out; null if none is.</param>
/// <param name="Base">Of the logarithm of the true multipliers over those.</param>
/// <param name="Rise">Of the logarithm of the rise from the first level to the last.</param>
internal sealed record RatePrior(double?[] Stated, StudentPrior Base, NormalMixture Rise)
{
    /// <summary>The factor for each level that an upper bound allows for, unless the data rule it out.</summary>
    public double Steepest { get; init; } = 1;

    /// <summary>A stated scale is right on average. Most fleets share little load, and some a good deal.</summary>
    /// <param name="scaleStated">By component: whether a multiplier near 1 is prior knowledge.</param>
    public static RatePrior Usual(IEnumerable<bool> scaleStated, int levels)
    {
        // Many levels are not expected to rise further than three do.
        int steps = Math.Min(2, levels - 1);
        return new(
            [.. scaleStated.Select(stated => stated ? 1 : (double?)null)],
            new(Scale: 0.6, Freedom: 6, Widest: 5) { Centre = -0.3 },
            new([new(Share: 0.8, Mean: 0.1, Deviation: 0.26), new(Share: 0.2, Mean: 0.4 * steps, Deviation: 0.8)])
        )
        {
            Steepest = Math.Pow(5, (double)steps / Math.Max(1, levels - 1)),
        };
    }

    /// <summary>Centred on the multipliers under which a new part has this mean life.</summary>
    /// <param name="deviation">Of its logarithm.</param>
    public RatePrior WithLife(IReadOnlyList<Baseline> baselines, double life, double deviation)
    {
        // Student's t has wider tails, and each component has a deviation of its own beside this.
        double scale = Math.Sqrt(Math.Max(0.05 * 0.05, Math.Pow(0.83 * deviation, 2) - (0.28 * 0.28)));
        return this with
        {
            Stated = [.. baselines.Select((baseline, component) => MultiplierFor(baseline, life) ?? Stated[component])],
            Base = Base with { Scale = scale, Centre = 0 },
        };
    }

    /// <summary>Centred on this factor for each further component out.</summary>
    public RatePrior WithLoad(double factor, int levels, double deviation) =>
        this with
        {
            Rise = new([new(Share: 1, Mean: Math.Log(factor) * (levels - 1), deviation)]),
            Steepest = 1,
        };

    /// <summary>Null if no multiplier gives that life, as when the baseline rules out a failure until later.</summary>
    internal static double? MultiplierFor(Baseline baseline, double life)
    {
        const int Quantiles = 200;
        if (baseline.ConstantRate is { } rate)
        {
            return 1 / (rate * life);
        }

        double MeanLife(double log) =>
            Enumerable
                .Range(0, Quantiles)
                .Average(i => baseline.AgeAt(-Math.Log((i + 0.5) / Quantiles) / Math.Exp(log)));
        double guess = -Math.Log(baseline.Cumulative(life));
        return
            double.IsFinite(guess)
            && MathNet.Numerics.RootFinding.Bisection.TryFindRoot(
                log => Math.Min(1, (MeanLife(log) / life) - 1),
                guess - 8,
                guess + 8,
                1e-3,
                30,
                out double root
            )
            ? Math.Exp(root)
            : null;
    }
}
