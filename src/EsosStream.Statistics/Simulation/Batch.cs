using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace EsosStream.Statistics.Simulation;

/// <summary>
/// The tallies of several replicates side by side, one in each SIMD lane, and the estimators on them.
/// </summary>
/// <remarks>
/// Samplers draw in single precision and tallies are doubles, so every cell takes two vectors: one in each half.
/// </remarks>
internal sealed class Batch(int components, int levels)
{
    private readonly Vector<double>[] means = new Vector<double>[levels];
    private readonly Vector<double>[] pooledFailures = new Vector<double>[levels];
    private readonly Vector<double>[] pooledExposures = new Vector<double>[levels];
    private readonly Vector<double>[] pooledRates = new Vector<double>[levels];

    public static int Lanes => Vector<float>.Count;

    public int Cells => components * levels;

    /// <summary>By half, then component, then level.</summary>
    public Vector<double>[] Failures { get; } = new Vector<double>[2 * components * levels];

    public Vector<double>[] Exposures { get; } = new Vector<double>[2 * components * levels];

    /// <summary>Set by <see cref="Restrict()"/>, and meaningless in a cell without exposure.</summary>
    public Vector<double>[] Restricted { get; } = new Vector<double>[2 * components * levels];

    /// <summary>One replicate's value of a cell, in any of the three tables.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ref double At(Vector<double>[] table, int cell, int lane)
    {
        int firstOfHalf = lane < Vector<double>.Count ? 0 : Cells;
        Span<double> values = MemoryMarshal.Cast<Vector<double>, double>(table.AsSpan(firstOfHalf + cell, 1));
        return ref values[lane & (Vector<double>.Count - 1)];
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Clear()
    {
        Failures.AsSpan().Clear();
        Exposures.AsSpan().Clear();
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Restrict()
    {
        for (int first = 0; first < Failures.Length; first += levels)
        {
            Restrict(Failures.AsSpan(first, levels), Exposures.AsSpan(first, levels), Restricted.AsSpan(first, levels));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void StretchLevelsTo(double[] totals)
    {
        for (int first = 0; first < Exposures.Length; first += Cells)
        {
            for (int outCount = 0; outCount < levels; outCount++)
            {
                Vector<double> factor =
                    new Vector<double>(totals[outCount]) / OverComponents(Exposures, first + outCount);
                for (int cell = first + outCount; cell < first + Cells; cell += levels)
                {
                    Exposures[cell] *= factor;
                }
            }
        }
    }

    /// <summary>Each lane's statistic of the homogeneity test.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Homogeneity(Span<double> statistics)
    {
        Restrict();
        for (int half = 0; half < 2; half++)
        {
            int first = half * Cells;
            int end = first + Cells;
            for (int outCount = 0; outCount < levels; outCount++)
            {
                pooledFailures[outCount] = OverComponents(Failures, first + outCount);
                pooledExposures[outCount] = OverComponents(Exposures, first + outCount);
            }

            Restrict(pooledFailures, pooledExposures, pooledRates);
            Vector<double> sum = default;
            for (int outCount = 0; outCount < levels; outCount++)
            {
                for (int cell = first + outCount; cell < end; cell += levels)
                {
                    sum += Gain(Failures[cell], Restricted[cell] / pooledRates[outCount]);
                }
            }

            (sum * 2).CopyTo(statistics[(half * Vector<double>.Count)..]);
        }
    }

    /// <summary>Each lane's statistic of the order test.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Order(Span<double> statistics)
    {
        Restrict();
        for (int half = 0; half < 2; half++)
        {
            Vector<double> sum = default;
            for (int cell = half * Cells; cell < (half + 1) * Cells; cell++)
            {
                sum += Gain(Failures[cell], Failures[cell] / (Exposures[cell] * Restricted[cell]));
            }

            (sum * 2).CopyTo(statistics[(half * Vector<double>.Count)..]);
        }
    }

    // At any of these maxima the terms alpha E add up to the number of failures, so only the terms m ln(alpha) differ.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<double> Gain(Vector<double> failures, Vector<double> ratio)
    {
        Vector<long> hasFailures = Vector.GreaterThan(failures, Vector<double>.Zero);
        return failures * LaneLog.Of(Vector.ConditionalSelect(hasFailures, ratio, Vector<double>.One));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Vector<double> OverComponents(Vector<double>[] table, int firstCell)
    {
        Vector<double> sum = default;
        for (int component = 0; component < components; component++)
        {
            sum += table[firstCell + (component * levels)];
        }

        return sum;
    }

    // The max-min form of pooling has no branch, so that all lanes can take it together.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Restrict(
        ReadOnlySpan<Vector<double>> failures,
        ReadOnlySpan<Vector<double>> exposures,
        Span<Vector<double>> rates
    )
    {
        for (int from = 0; from < rates.Length; from++)
        {
            Vector<double> count = default;
            Vector<double> exposure = default;
            Vector<double> least = new(double.PositiveInfinity);
            for (int to = from; to < rates.Length; to++)
            {
                count += failures[to];
                exposure += exposures[to];
                means[to] = count / exposure;
            }

            for (int outCount = rates.Length - 1; outCount >= from; outCount--)
            {
                least = Vector.MinNative(least, means[outCount]);
                rates[outCount] = from == 0 ? least : Vector.MaxNative(rates[outCount], least);
            }
        }
    }
}
