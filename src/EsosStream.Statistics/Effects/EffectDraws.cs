using System.Numerics.Tensors;
using EsosStream.Statistics.Forecasting;

namespace EsosStream.Statistics.Effects;

/// <summary>A fleet's effects as of the end of its history, as draws that all its forecasts share.</summary>
/// <remarks>
/// The posterior of the weighted tallies already holds the doubt about each level's mean rate. So the errors here are
/// those of differences: today against the dates at which the level was seen, and one age against its ages.
/// </remarks>
internal sealed class EffectDraws
{
    // In log hazard. An effect this small is not worth a forecast for each system.
    private const double Negligible = 0.05;

    private readonly EffectsPosterior posterior;
    private readonly Terms terms;
    private readonly double[][] errors;

    /// <param name="middles">The logarithm of the middle of each band of ages, in time units.</param>
    /// <param name="oldest">The greatest age seen.</param>
    /// <param name="bursts">Null if no failures have come together.</param>
    public EffectDraws(EffectsPosterior posterior, double[] middles, double oldest, BurstRecord? bursts, int levels)
    {
        this.posterior = posterior;
        terms = posterior.Terms;
        var noise = new Noise(seed: 3);
        errors = posterior.DrawErrors(noise);
        Jumps = bursts is null ? null : new(bursts);
        OfSystem = noise.Normals();

        int present = terms.Dates.End - 1;
        Now = posterior.Mean[present];
        OfNow = EffectsPosterior.Sum([1, -1], [errors[present], DateErrors(level: 0)]);

        Dictionary<int, AgeCurve> curves = [];
        AgeCurve CurveOf(int? group) =>
            curves.TryGetValue(group ?? -1, out AgeCurve? known)
                ? known
                : curves[group ?? -1] = NewCurve(group, middles, oldest);

        AgeCurves = terms.Ages.Count > 1 ? Array.ConvertAll(terms.ShapeGroups, CurveOf) : null;
        AgesMatter = AgeCurves?.Any(curve => Support * curve.Range > Negligible) == true;
        OfParts = [.. Enumerable.Range(0, Components).Select(_ => noise.Normals())];
        LikelyLevels = Levels(levels, LikelyDoubt, new(seed: 4));
        PossibleLevels = Levels(levels, PossibleDoubt, new(seed: 4));
        TypicalLevels = Array.ConvertAll(LikelyLevels, draws => new[] { draws.Average() });
    }

    /// <summary>The power to which every effect is raised.</summary>
    public double Support => posterior.Support;

    /// <summary>What the errors are multiplied by for the mean risk.</summary>
    public double LikelyDoubt => Math.Sqrt(Support);

    /// <summary>The same for its bounds: an effect that has not shown itself yet may still be there.</summary>
    public double PossibleDoubt => Math.Sqrt(double.Lerp(0.25, 1, Support));

    public bool FitsShape => terms.Shapes.Count > 0;

    /// <summary>Whether a system's own record, or its attributes, move its risk.</summary>
    public bool SystemsMatter =>
        Support * posterior.Factors.Spreads[1] > Negligible || (Support > 0 && terms.Covariates.Count > 0);

    /// <summary>Whether ages move a risk beyond what the baselines say.</summary>
    public bool AgesMatter { get; }

    public int Components => terms.Components.Count;

    public Jumps? Jumps { get; }

    /// <summary>The logarithm of the present date's effect.</summary>
    public double Now { get; }

    public double[] OfNow { get; }

    /// <summary>Standard normal.</summary>
    public double[] OfSystem { get; }

    /// <summary>By component, standard normal.</summary>
    public double[][] OfParts { get; }

    /// <summary>By component; null if there is only one band of ages.</summary>
    public AgeCurve[]? AgeCurves { get; }

    public double[][] LikelyLevels { get; }

    public double[][] PossibleLevels { get; }

    public double[][] TypicalLevels { get; }

    /// <summary>
    /// What a system's record and attributes say of its hazards: the log of their mean, and a variance.
    /// </summary>
    public Estimate Of(SystemCount count, Weighted[] covariates)
    {
        (Estimate own, double mean) = posterior.Factors.Of(count);
        var whole = new Estimate(Math.Log(mean), own.Variance);
        foreach ((int term, double value) in covariates)
        {
            whole = new(
                whole.Log + (value * posterior.Mean[term]),
                whole.Variance + (value * value * CovariateVariance(term))
            );
        }

        return whole;
    }

    private static double Variance(double[] errors) => TensorPrimitives.SumOfSquares(errors) / errors.Length;

    // A category's values share an error with the overall rate, which cancels.
    private double CovariateVariance(int term)
    {
        Block block = terms.CovariateBlocks.First(block => term < block.End);
        if (block.Count == 1)
        {
            return Variance(errors[term]);
        }

        double[] weights =
        [
            .. Enumerable
                .Range(block.Start, block.Count)
                .Select(other => (other == term ? 1 : 0) - (1.0 / block.Count)),
        ];
        return Variance(EffectsPosterior.Sum(weights, errors.AsSpan(block.Start)));
    }

    private double[] DateErrors(int level) =>
        EffectsPosterior.Sum(MixAt(level).Dates, errors.AsSpan(terms.Dates.Start));

    private double[][] ErrorsByAge(int? group) =>
        [
            .. terms.LogAges.Select(
                (logAge, band) =>
                    group is { } shape
                        ? EffectsPosterior.Sum([1, logAge], [errors[terms.Ages[band]], errors[terms.Shapes[shape]]])
                        : errors[terms.Ages[band]]
            ),
        ];

    private AgeCurve NewCurve(int? group, double[] middles, double oldest)
    {
        double slope = group is { } shape ? posterior.Mean[terms.Shapes[shape]] : 0;
        double[][] byAge = ErrorsByAge(group);
        double[] average = EffectsPosterior.Sum(MixAt(0).Ages, byAge);
        return new(
            middles,
            oldest,
            [.. terms.LogAges.Select((logAge, band) => posterior.Mean[terms.Ages[band]] + (slope * logAge))],
            Array.ConvertAll(byAge, band => EffectsPosterior.Sum([1, -1], [band, average]))
        );
    }

    private Mix MixAt(int level) => posterior.Mixes[Math.Min(level, posterior.Mixes.Length - 1)];

    // If the dates and ages at which a level was seen were worse than is thought, the level itself is better.
    private double[][] Levels(int count, double doubt, Noise noise)
    {
        double[][] byAge = ErrorsByAge(terms.ShapeGroups.Distinct().Count() == 1 ? terms.ShapeGroups[0] : null);
        double[] ErrorsAt(int level) =>
            EffectsPosterior.Sum([1, 1], [DateErrors(level), EffectsPosterior.Sum(MixAt(level).Ages, byAge)]);

        double[] Level(int level)
        {
            double[] ofLone = noise.Normals(Math.Sqrt(Jumps?.LoneVariances[level] ?? 0));
            double[] logs = EffectsPosterior.Sum([doubt, -doubt, 1], [ErrorsAt(0), ErrorsAt(level), ofLone]);
            return Noise.ToRatios(logs, Jumps?.LoneShares[level] ?? 1);
        }

        return [.. Enumerable.Range(0, count).Select(Level)];
    }
}
