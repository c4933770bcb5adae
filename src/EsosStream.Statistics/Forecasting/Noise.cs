using System.Numerics.Tensors;
using MathNet.Numerics;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.Random;

namespace EsosStream.Statistics.Forecasting;

/// <summary>
/// Fixed sets of <see cref="Scaling.Draws"/> numbers. Each set has every quantile once, in its own order.
/// </summary>
internal sealed class Noise(int seed)
{
    // What a standard deviation of 2 needs.
    private const double MostLowering = 7.4;
    private const double LargestLog = 20;

    private static readonly double[] Shares =
    [
        .. Enumerable.Range(0, Scaling.Draws).Select(draw => (draw + 0.5) / Scaling.Draws),
    ];
    private static readonly double[] Quantiles = Array.ConvertAll(Shares, share => Normal.InvCDF(0, 1, share));

    private readonly Xoshiro256StarStar random = new(seed, threadSafe: false);

    /// <summary>
    /// Turns logarithms about 0 into ratios with this mean, in place. An error then moves no rate up or down.
    /// </summary>
    /// <remarks>
    /// Under a huge error one draw would hold all of the mean, and the rest would claim a rate near 0. So the draws are
    /// lowered only so far, and the mean rises.
    /// </remarks>
    public static double[] ToRatios(double[] logs, double mean)
    {
        TensorPrimitives.Min(logs, LargestLog, logs);
        TensorPrimitives.Exp(logs, logs);
        double excess = Math.Min(TensorPrimitives.Sum(logs) / logs.Length, MostLowering);
        TensorPrimitives.Multiply(logs, mean / excess, logs);
        return logs;
    }

    public double[] Uniforms() => Shuffled(Shares);

    public double[] Normals(double deviation = 1) => Array.ConvertAll(Shuffled(Quantiles), z => deviation * z);

    // The inverse converges slowly at a large shape, where the cube root is as good as normal.
    public double[] Gammas(double shape) =>
        shape < 50
            ? Array.ConvertAll(Uniforms(), share => SpecialFunctions.GammaLowerRegularizedInv(shape, share))
            : Array.ConvertAll(Normals(Math.Sqrt(1 / (9 * shape))), z =>
                shape * Math.Pow(1 - (1 / (9 * shape)) + z, 3)
            );

    private double[] Shuffled(double[] values) => [.. values.OrderBy(_ => random.NextDouble())];
}
