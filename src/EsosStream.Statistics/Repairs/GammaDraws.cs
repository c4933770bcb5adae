using System.Collections.Concurrent;
using System.Numerics.Tensors;
using EsosStream.Statistics.Forecasting;

namespace EsosStream.Statistics.Repairs;

/// <summary>Gamma draws with a mean of 1, kept for a grid of shapes, since every step of a forecast asks for some.</summary>
internal static class GammaDraws
{
    private const int Sets = 16;
    private const double ShapesPerDoubling = 4;

    private static readonly ConcurrentDictionary<(double Shape, int Set), double[]> Known = new();

    /// <param name="set">Draws of neighbouring sets are independent.</param>
    public static double[] Of(double shape, int set)
    {
        double doublings = Math.Round(ShapesPerDoubling * Math.Clamp(Math.Log2(shape), -6, 20)) / ShapesPerDoubling;
        return Known.GetOrAdd((Math.Pow(2, doublings), set % Sets), static key =>
        {
            double[] draws = new Noise(seed: 100 + key.Set).Gammas(key.Shape);
            TensorPrimitives.Divide(draws, draws.Average(), draws);
            return draws;
        });
    }
}
