using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace EsosStream.Statistics.Simulation;

/// <summary>
/// The paper's process for components whose baselines are proportional. On the scale of their common cumulative hazard,
/// each level is a race of exponential lifetimes: one draw says how long it lasts and another says who loses.
/// </summary>
internal sealed class CompleteSampler : Sampler
{
    // Single precision holds the sums of this many systems; then they move into the batch's doubles.
    private const int SystemsPerSum = 256;

    private readonly int systems;
    private readonly int components;
    private readonly Cell[] cells;
    private readonly double[] exposureUnits;
    private readonly Vector<float>[] alive;
    private readonly Vector<uint>[] state = new Vector<uint>[4];

    /// <param name="weights">Each component's baseline as a multiple of the common one.</param>
    public CompleteSampler(double[][] multipliers, double[] weights, int systems)
        : base(multipliers.Length, multipliers[0].Length)
    {
        (this.systems, components) = (systems, multipliers.Length);
        cells = new Cell[Batch.Cells];
        exposureUnits = new double[Batch.Cells];
        alive = new Vector<float>[components];
        for (int level = 0; level < multipliers[0].Length; level++)
        {
            // Hazards relative to the level's largest fit single precision in any time unit.
            double largest = multipliers.Select((levels, component) => levels[level] * weights[component]).Max();
            for (int component = 0; component < components; component++)
            {
                cells[(level * components) + component].Hazard = new((float)Math.Max(1e-30, multipliers[component][level] * weights[component] / largest));
                exposureUnits[(level * components) + component] = weights[component] / largest;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Draw(long seed, int firstReplicate, CancellationToken cancellation)
    {
        Span<uint> words = MemoryMarshal.Cast<Vector<uint>, uint>(state.AsSpan());
        for (int lane = 0; lane < Batch.Lanes; lane++)
        {
            var random = new SplitMix(seed, firstReplicate + lane);
            ulong first = random.NextBits(), second = random.NextBits();
            (words[lane], words[Batch.Lanes + lane]) = ((uint)first, (uint)(first >> 32));
            (words[(2 * Batch.Lanes) + lane], words[(3 * Batch.Lanes) + lane]) = ((uint)second, (uint)(second >> 32));
        }

        Batch.Clear();
        for (int left = systems; left > 0; left -= SystemsPerSum)
        {
            cancellation.ThrowIfCancellationRequested();
            Race(Math.Min(left, SystemsPerSum));
            MoveSums();
        }
    }

    // xoshiro128+ (Blackman and Vigna), whose top bits make a uniform that is never 0 or 1.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<float> NextUniform(ref Vector<uint> a, ref Vector<uint> b, ref Vector<uint> c, ref Vector<uint> d)
    {
        Vector<uint> bits = a + d, shifted = b << 9;
        c ^= a;
        d ^= b;
        b ^= c;
        a ^= d;
        c ^= shifted;
        d = (d << 11) | (d >>> 21);
        return Vector.AsVectorSingle((bits >>> 9) | new Vector<uint>(0x3F800000)) - new Vector<float>(0.99999994f);
    }

    // -ln(u) as 2 artanh((m - 1) / (m + 1)) on the mantissa. Vector.Log is a call, and checks for cases that a uniform cannot be.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<float> MinusLog(Vector<float> uniform)
    {
        Vector<int> exponent = (Vector.AsVectorInt32(uniform) - new Vector<int>(0x3F3504F3)) >> 23;
        Vector<float> mantissa = Vector.AsVectorSingle(Vector.AsVectorInt32(uniform) - (exponent << 23));
        Vector<float> s = (Vector<float>.One - mantissa) / (Vector<float>.One + mantissa), square = s * s;
        Vector<float> series = (((((square * (2f / 7)) + new Vector<float>(2f / 5)) * square) + new Vector<float>(2f / 3)) * square) + new Vector<float>(2);
        return (s * series) - (Vector.ConvertToSingle(exponent) * 0.6931472f);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Race(int count)
    {
        Vector<uint> a = state[0], b = state[1], c = state[2], d = state[3];
        Span<Vector<float>> isIn = alive;
        Span<Cell> all = cells;
        for (int system = 0; system < count; system++)
        {
            for (int component = 0; component < isIn.Length; component++)
            {
                isIn[component] = Vector<float>.AllBitsSet;
            }

            for (int first = 0; first < all.Length; first += isIn.Length)
            {
                Span<Cell> level = all.Slice(first, isIn.Length);
                Vector<float> total = default;
                for (int component = 0; component < isIn.Length; component++)
                {
                    total += level[component].Hazard & isIn[component];
                }

                Vector<float> duration = MinusLog(NextUniform(ref a, ref b, ref c, ref d)) / total;
                Vector<float> pick = NextUniform(ref a, ref b, ref c, ref d) * total, reached = default;
                Vector<int> passed = default;
                for (int component = 0; component < isIn.Length; component++)
                {
                    ref Cell cell = ref level[component];
                    Vector<float> present = isIn[component];
                    reached += cell.Hazard & present;
                    Vector<int> past = Vector.GreaterThan(reached, pick), fails = past ^ passed;
                    passed = past;
                    cell.Exposure += duration & present;
                    cell.Failures -= fails;
                    isIn[component] = present ^ Vector.AsVectorSingle(fails);
                }
            }
        }

        (state[0], state[1], state[2], state[3]) = (a, b, c, d);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void MoveSums()
    {
        int levels = cells.Length / components;
        for (int level = 0, from = 0; level < levels; level++)
        {
            for (int to = level; to < cells.Length; to += levels, from++)
            {
                Vector.Widen(Vector.ConvertToSingle(cells[from].Failures), out Vector<double> low, out Vector<double> high);
                Batch.Failures[to] += low;
                Batch.Failures[cells.Length + to] += high;
                Vector.Widen(cells[from].Exposure, out low, out high);
                Batch.Exposures[to] += low * exposureUnits[from];
                Batch.Exposures[cells.Length + to] += high * exposureUnits[from];
                (cells[from].Failures, cells[from].Exposure) = (default, default);
            }
        }
    }

    private struct Cell
    {
        public Vector<float> Hazard;
        public Vector<float> Exposure;
        public Vector<int> Failures;
    }
}
