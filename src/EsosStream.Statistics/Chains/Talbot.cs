using System.Collections.Concurrent;
using System.Numerics;

namespace EsosStream.Statistics.Chains;

/// <summary>The contour of Trefethen, Weideman and Schmelzer (2006) for inverting a Laplace transform.</summary>
internal static class Talbot
{
    // Each point divides the error by this, until rounding takes over.
    private const double Gain = 3.89;
    private const int MostPoints = 18;

    private static readonly ConcurrentDictionary<int, (Complex Node, Complex Weight)[]> Known = new();

    /// <summary>Its upper half, whose mirror image is the lower.</summary>
    /// <param name="depth">How many levels the chain has. Each takes two more points.</param>
    public static (Complex Node, Complex Weight)[] For(double tolerance, int depth) =>
        Known.GetOrAdd(
            (int)Math.Ceiling(Math.Min(MostPoints, -Math.Log(tolerance, Gain)) / 2) + Math.Min(depth, 16),
            static half => [.. Enumerable.Range(0, half).Select(point => PointOf(point, 2 * half))]
        );

    private static (Complex Node, Complex Weight) PointOf(int point, int points)
    {
        double angle = ((2 * point) + 1) * Math.PI / points;
        double cot = 1 / Math.Tan(0.6407 * angle);
        Complex node = points * new Complex((0.5017 * angle * cot) - 0.6122, 0.2645 * angle);
        Complex slope = new(0.5017 * (cot - (0.6407 * angle * (1 + (cot * cot)))), 0.2645);
        return (node, 2 * Complex.Exp(node) * slope / Complex.ImaginaryOne);
    }
}
