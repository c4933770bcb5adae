using System.Numerics.Tensors;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Time;
using EsosStream.Statistics.Effects;
using EsosStream.Statistics.Forecasting;

namespace EsosStream.Monitoring.Effects;

/// <summary>A fleet's effects from the end of its history on, as draws that all its forecasts share.</summary>
internal sealed class EffectDraws
{
    // In log hazard. An effect this small is not worth a forecast for each system, or for each step.
    private const double Negligible = 0.05;

    // A step of a forecast is averaged in pieces, so many to the length of the history and no more to the step.
    private const int Pieces = 16;

    // Gauss and Legendre's rule, from 0 to 1.
    private static readonly (double Along, double Weight)[] Nodes =
    [
        (0.5 - Math.Sqrt(0.15), 5 / 18.0),
        (0.5, 8 / 18.0),
        (0.5 + Math.Sqrt(0.15), 5 / 18.0),
    ];

    private readonly Fleet fleet;
    private readonly CellGrid grid;
    private readonly EffectsPosterior posterior;
    private readonly Curve[] curves;

    /// <param name="causes">Null if no failures have come together.</param>
    public EffectDraws(Fleet fleet, CellGrid grid, EffectsPosterior posterior, CommonCauseRecord? causes)
    {
        this.fleet = fleet;
        this.grid = grid;
        this.posterior = posterior;
        var noise = new Noise(seed: 3);
        double[][] normals = Array.ConvertAll(posterior.Levels[0], _ => noise.Normals());
        Curve[] all = [.. grid.Effects.Zip(posterior.Effects, (effect, rows) => new Curve(effect, rows, normals))];
        curves = Array.FindAll(all, curve => curve.Effect is not RecentCurve);
        Recent = posterior.UsualLogs is { } usual
            ? new([.. all.Except(curves).Select(curve => ((RecentCurve)curve.Effect, curve.Logs, curve.Errors))], usual)
            : null;
        CommonCauses = causes is null ? null : new(causes);
        OfSystem = noise.Normals();
        OfParts = [.. fleet.Components.Select(_ => noise.Normals())];
        Levels = [.. Enumerable.Range(0, fleet.Design.Levels).Select(DrawsOf)];
        TypicalLevels = Array.ConvertAll(Levels, draws => new[] { draws.Average() });

        AgesMatter = curves.Any(curve => curve.Effect.IsOfParts && curve.Range > Negligible);
        double[] coming =
        [
            .. Enumerable
                .Range(0, 4 * Pieces)
                .Select(step => grid.End + ((grid.End - grid.Start) * step / 4 / Pieces))
                .Select(time => LogAt(new(0, time, Duration.Zero, 1), ofParts: false)),
        ];
        DatesMatter = coming.Max() - coming.Min() > Negligible;

        double[] DrawsOf(int level)
        {
            double[] logs = Sum(posterior.Levels[Math.Min(level, posterior.Levels.Length - 1)], normals);
            TensorPrimitives.Add(logs, noise.Normals(Math.Sqrt(CommonCauses?.LoneVariances[level] ?? 0)), logs);
            return Noise.ToRatios(logs, CommonCauses?.LoneShares[level] ?? 1);
        }
    }

    /// <summary>Whether a system's own record, or its attributes, move its risk.</summary>
    public bool SystemsMatter =>
        posterior.Chance * posterior.Factors.Spreads[1] > Negligible
        || posterior.Covariates.Any(covariate => posterior.Chance * Math.Abs(covariate.Log) > Negligible / 2);

    /// <summary>Whether ages move a risk beyond what the baselines say.</summary>
    public bool AgesMatter { get; }

    /// <summary>Whether the coming dates differ from each other.</summary>
    public bool DatesMatter { get; }

    /// <summary>Null unless recent trouble matters. The other members leave it out.</summary>
    public RecentDraws? Recent { get; }

    public CommonCauses? CommonCauses { get; }

    /// <summary>Standard normal.</summary>
    public double[] OfSystem { get; }

    /// <summary>By component, standard normal.</summary>
    public double[][] OfParts { get; }

    /// <summary>By level, factors on the posterior of the weighted tallies.</summary>
    public double[][] Levels { get; }

    public double[][] TypicalLevels { get; }

    /// <inheritdoc cref="EffectsPosterior.Of(SystemCount, Weighted[])"/>
    public Estimate Of(SystemCount count, Weighted[] covariates) => posterior.Of(count, covariates);

    /// <summary>The mean of all effects on a component over a step of a forecast. All are in time units.</summary>
    /// <param name="age">At the step's start; null for a component of the fleet's usual ages.</param>
    public double MeanOver(int component, double? age, double ahead, double duration, double pace)
    {
        bool ofParts = AgesMatter && age is not null;
        if (!ofParts && !DatesMatter)
        {
            return Math.Exp(LogAt(At(component, 0, 0), ofParts));
        }

        double histories = DatesMatter ? fleet.DurationOf(duration) / (grid.End - grid.Start) : 0;
        int pieces = (int)Math.Clamp(Math.Ceiling(Pieces * histories), 1, Pieces);
        double sum = 0;
        for (int piece = 0; piece < pieces; piece++)
        {
            foreach ((double along, double weight) in Nodes)
            {
                double passed = duration * (piece + along) / pieces;
                sum += weight * Math.Exp(LogAt(At(component, age + (pace * passed) ?? 0, ahead + passed), ofParts));
            }
        }

        return sum / pieces;
    }

    /// <summary>Adds the draws of the error in the logarithm of those effects that are of parts, or the others.</summary>
    public void AddErrors(bool ofParts, int component, double age, double ahead, double[] logs)
    {
        foreach (Curve curve in curves)
        {
            if (curve.Effect.IsOfParts == ofParts)
            {
                curve.AddErrors(At(component, age, ahead), logs);
            }
        }
    }

    private static double[] Sum(double[] loadings, double[][] normals)
    {
        double[] sum = new double[Scaling.Draws];
        for (int index = 0; index < loadings.Length; index++)
        {
            TensorPrimitives.MultiplyAdd(normals[index], loadings[index], sum, sum);
        }

        return sum;
    }

    private Conditions At(int component, double age, double ahead) =>
        new(component, grid.End + fleet.DurationOf(ahead), fleet.DurationOf(age), Pace: 1);

    private double LogAt(in Conditions then, bool ofParts)
    {
        double log = 0;
        foreach (Curve curve in curves)
        {
            log += ofParts || !curve.Effect.IsOfParts ? curve.LogAt(then) : 0;
        }

        return log;
    }

    private sealed class Curve(Effect effect, Uncertain[] rows, double[][] normals)
    {
        public Effect Effect => effect;

        public double[] Logs { get; } = Array.ConvertAll(rows, row => row.Log);

        public double[][] Errors { get; } = Array.ConvertAll(rows, row => Sum(row.Loadings, normals));

        public double Range => Logs.Max() - Logs.Min();

        public double LogAt(in Conditions then)
        {
            (int from, int to, double along) = effect.PlaceOf(then);
            return double.Lerp(Logs[from], Logs[to], along);
        }

        public void AddErrors(in Conditions then, double[] logs)
        {
            (int from, int to, double along) = effect.PlaceOf(then);
            TensorPrimitives.MultiplyAdd(Errors[from], 1 - along, logs, logs);
            TensorPrimitives.MultiplyAdd(Errors[to], along, logs, logs);
        }
    }
}
