using System.Numerics;
using System.Runtime.CompilerServices;

namespace EsosStream.Statistics.Simulation;

/// <summary>
/// The paper's process for components whose baselines are proportional. On the scale of their common cumulative hazard,
/// each level is a race of exponential lifetimes: one draw says how long it lasts and another says who loses.
/// </summary>
/// <remarks>
/// A block of systems goes through a level together, so that the inner loops are long and their sums stay in registers.
/// </remarks>
internal sealed class CompleteSampler : Sampler
{
    // Few enough for the first-level cache, and for sums in single precision.
    private const int BlockSystems = 64;

    // A product of this many uniforms stays a normal number in single precision.
    private const int UniformsPerLog = 5;

    private readonly int systems;
    private readonly int levels;

    // By component and then level. Hazards are shares of their level's sum, which fit single precision in any time
    // unit.
    private readonly float[] hazards;
    private readonly double[] exposureUnits;

    // By component and then system: all bits set while the component is in.
    private readonly AlignedBuffer<Vector<float>> isIn;
    private readonly AlignedBuffer<Race> races = new(BlockSystems);

    /// <param name="weights">Each component's baseline as a multiple of the common one.</param>
    public CompleteSampler(double[][] multipliers, double[] weights, int systems)
        : base(multipliers.Length, multipliers[0].Length)
    {
        this.systems = systems;
        levels = multipliers[0].Length;
        double[] sums = [.. Enumerable.Range(0, levels).Select(TotalHazard)];
        exposureUnits = [.. weights.SelectMany(_ => sums, (weight, sum) => weight / sum)];
        IEnumerable<double> byCell = multipliers.SelectMany(own => own);
        hazards = [.. byCell.Zip(exposureUnits, (multiplier, unit) => (float)Math.Max(1e-30, multiplier * unit))];
        isIn = new(multipliers.Length * BlockSystems);

        double TotalHazard(int outCount) => multipliers.Zip(weights, (own, weight) => own[outCount] * weight).Sum();
    }

    /// <summary>
    /// If set, each replicate's levels are stretched to these total exposures. Where the components share their
    /// multipliers, that is a draw given those totals, and the multipliers' values no longer matter.
    /// </summary>
    public double[]? LevelExposures { get; init; }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Draw(long seed, int firstReplicate, CancellationToken cancellation)
    {
        var random = LaneRandom.Of(seed, firstReplicate);
        Batch.Clear();
        for (int left = systems; left > 0; left -= BlockSystems)
        {
            cancellation.ThrowIfCancellationRequested();
            Span<Race> block = races.Slice(0, Math.Min(left, BlockSystems));
            Vector<float> duration = DrawFirstLevel(block, ref random);
            SettleFirstLevel(block, duration);
            for (int outCount = 1; outCount < levels; outCount++)
            {
                DrawLevel(block, ref random);
                SettleLevel(block, outCount);
            }
        }

        if (LevelExposures is { } totals)
        {
            Batch.StretchLevelsTo(totals);
        }
    }

    // With every component in, only the sum of the durations matters, and one logarithm serves a product of uniforms.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static Vector<float> DrawFirstLevel(Span<Race> block, ref LaneRandom source)
    {
        // A local copy stays in registers.
        LaneRandom random = source;
        Vector<float> duration = default;
        for (int first = 0; first < block.Length; first += UniformsPerLog)
        {
            Vector<float> product = Vector<float>.One;
            foreach (ref Race race in block.Slice(first, Math.Min(UniformsPerLog, block.Length - first)))
            {
                product *= random.NextUniform();
                race.Pick = random.NextUniform();
                race.Hazard = default;
            }

            duration -= LaneLog.Of(product);
        }

        source = random;
        return duration;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void DrawLevel(Span<Race> block, ref LaneRandom source)
    {
        LaneRandom random = source;
        foreach (ref Race race in block)
        {
            race.Duration = -LaneLog.Of(random.NextUniform()) / race.Hazard;
            race.Pick = random.NextUniform() * race.Hazard;
            race.Reached = default;
            race.Hazard = default;
        }

        source = random;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SettleFirstLevel(Span<Race> block, Vector<float> duration)
    {
        Vector<float> from = default;
        for (int cell = 0, first = 0; cell < hazards.Length; cell += levels, first += BlockSystems)
        {
            Span<Vector<float>> present = isIn.Slice(first, block.Length);
            bool isLast = cell + levels >= hazards.Length;
            Vector<float> to = isLast ? Vector<float>.One : from + new Vector<float>(hazards[cell]);
            Vector<float> next = NextHazard(cell, 0);
            Vector<int> failures = default;
            for (int system = 0; system < block.Length; system++)
            {
                ref Race race = ref block[system];
                Vector<int> fails = Vector.GreaterThanOrEqual(race.Pick, from) & Vector.LessThan(race.Pick, to);
                failures -= fails;
                Vector<float> staysIn = Vector.AsVectorSingle(~fails);
                present[system] = staysIn;
                race.Hazard += next & staysIn;
            }

            Add(cell, failures, duration);
            from = to;
        }
    }

    // The component whose hazard carries the running sum past the pick is the one that fails.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SettleLevel(Span<Race> block, int outCount)
    {
        bool goesOn = outCount + 1 < levels;
        for (int cell = outCount, first = 0; cell < hazards.Length; cell += levels, first += BlockSystems)
        {
            Span<Vector<float>> present = isIn.Slice(first, block.Length);
            Vector<float> hazard = new(hazards[cell]);
            Vector<float> next = NextHazard(cell, outCount);
            Vector<float> exposure = default;
            Vector<int> failures = default;
            for (int system = 0; system < block.Length; system++)
            {
                ref Race race = ref block[system];
                Vector<float> here = present[system];
                Vector<float> from = race.Reached;
                Vector<float> to = from + (hazard & here);
                race.Reached = to;
                Vector<int> fails = Vector.GreaterThanOrEqual(race.Pick, from) & Vector.LessThan(race.Pick, to);
                exposure += race.Duration & here;
                failures -= fails;
                if (goesOn)
                {
                    Vector<float> staysIn = here ^ Vector.AsVectorSingle(fails);
                    present[system] = staysIn;
                    race.Hazard += next & staysIn;
                }
            }

            Add(cell, failures, exposure);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Vector<float> NextHazard(int cell, int outCount) => new(outCount + 1 < levels ? hazards[cell + 1] : 0);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Add(int cell, Vector<int> failures, Vector<float> exposure)
    {
        Batch.Failures[cell] += Vector.WidenLower(Vector.ConvertToSingle(failures));
        Batch.Failures[hazards.Length + cell] += Vector.WidenUpper(Vector.ConvertToSingle(failures));
        Batch.Exposures[cell] += Vector.WidenLower(exposure) * exposureUnits[cell];
        Batch.Exposures[hazards.Length + cell] += Vector.WidenUpper(exposure) * exposureUnits[cell];
    }

    /// <summary>One system at one level.</summary>
    private struct Race
    {
        /// <summary>Of all its components together, gathered for the next level while this one is settled.</summary>
        public Vector<float> Hazard;
        public Vector<float> Duration;
        public Vector<float> Pick;
        public Vector<float> Reached;
    }
}
