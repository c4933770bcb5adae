using System.Numerics.Tensors;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.Random;

namespace EsosStream.Statistics.Forecasting;

/// <summary>
/// Fixed sets of <see cref="Scaling.Draws"/> numbers. Each set has every quantile once, in its own order.
/// </summary>
internal sealed class Noise(int seed)
{
    private static readonly double[] Shares =
    [
        .. Enumerable.Range(0, Scaling.Draws).Select(draw => (draw + 0.5) / Scaling.Draws),
    ];
    private static readonly double[] Quantiles = Array.ConvertAll(Shares, share => Normal.InvCDF(0, 1, share));

    private readonly Xoshiro256StarStar random = new(seed, threadSafe: false);

    /// <summary>Turns logarithms into ratios with this mean, in place. An error then moves no rate up or down.</summary>
    public static double[] ToRatios(double[] logs, double mean)
    {
        TensorPrimitives.Subtract(logs, TensorPrimitives.Max(logs), logs);
        TensorPrimitives.Exp(logs, logs);
        TensorPrimitives.Multiply(logs, mean * logs.Length / TensorPrimitives.Sum(logs), logs);
        return logs;
    }

    public double[] Uniforms() => Shuffled(Shares);

    public double[] Normals(double deviation = 1) => Array.ConvertAll(Shuffled(Quantiles), z => deviation * z);

    private double[] Shuffled(double[] values) => [.. values.OrderBy(_ => random.NextDouble())];
}
