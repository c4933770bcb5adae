using System.Numerics;
using System.Runtime.CompilerServices;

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
        var random = LaneRandom.Of(seed, firstReplicate);
        Batch.Clear();
        for (int left = systems; left > 0; left -= SystemsPerSum)
        {
            cancellation.ThrowIfCancellationRequested();
            Race(Math.Min(left, SystemsPerSum), ref random);
            MoveSums();
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Race(int count, ref LaneRandom source)
    {
        // A local copy stays in registers.
        LaneRandom random = source;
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

                Vector<float> duration = random.NextExponential() / total;
                Vector<float> pick = random.NextUniform() * total, reached = default;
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

        source = random;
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
