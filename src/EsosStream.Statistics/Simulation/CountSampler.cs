using System.Numerics;
using System.Runtime.CompilerServices;
using EsosStream.Statistics.Estimation;

namespace EsosStream.Statistics.Simulation;

/// <summary>
/// Keeps the observed exposures and allocates the failures anew, as they would fall if some cells shared one
/// multiplier, whatever its value.
/// </summary>
internal sealed class CountSampler : Sampler
{
    private readonly TallyTable observed;
    private readonly List<Share> shares = [];
    private readonly List<(int OutCount, float[][] Failures)> riskSets = [];

    // By component: how many failures went to it or to one before it.
    private readonly Vector<int>[] upTo;

    public CountSampler(TallyTable observed)
        : base(observed.Components, observed.Levels)
    {
        this.observed = observed;
        upTo = new Vector<int>[observed.Components];
        for (int cell = 0; cell < Batch.Cells; cell++)
        {
            Vector<double> exposure = new(TallyOf(cell).Exposure);
            Batch.Exposures[cell] = exposure;
            Batch.Exposures[Batch.Cells + cell] = exposure;
        }
    }

    /// <summary>
    /// Allocates these cells' failures among them in proportion to exposure, at a cost that ignores how many there are.
    /// </summary>
    public void AllocateByExposure(IEnumerable<(int Component, int OutCount)> group)
    {
        IEnumerable<int> cells = group.Select(cell => (cell.Component * observed.Levels) + cell.OutCount);
        List<Share> own = [];
        Tally rest = default;
        foreach (int cell in cells.Where(cell => TallyOf(cell).Exposure > 0))
        {
            rest += TallyOf(cell);

            // Rounded, so that the last bit of a change of time unit cannot send the draws another way.
            float chance = (float)(TallyOf(cell).Exposure / rest.Exposure);
            own.Insert(0, new(cell, new Binomial(chance), Brings: 0));
        }

        if (own.Count > 0)
        {
            own[0] = own[0] with { Brings = rest.Failures };
        }

        shares.AddRange(own);
    }

    /// <summary>
    /// Allocates each of a level's failures to one of the components that were at risk at its instant.
    /// </summary>
    /// <param name="failures">For each, the components' cumulative chances.</param>
    public void AllocateByRiskSet(int outCount, float[][] failures) => riskSets.Add((outCount, failures));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Draw(long seed, int firstReplicate, CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        DrawByExposure(seed, firstReplicate);
        DrawByRiskSet(seed, firstReplicate);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void DrawByExposure(long seed, int firstReplicate)
    {
        for (int lane = 0; lane < Batch.Lanes; lane++)
        {
            var random = new SplitMix(~seed, firstReplicate + lane);
            long left = 0;
            foreach (Share share in shares)
            {
                left += share.Brings;
                long taken = share.OfTheRest.Draw(left, ref random);
                Batch.At(Batch.Failures, share.Cell, lane) = taken;
                left -= taken;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void DrawByRiskSet(long seed, int firstReplicate)
    {
        var random = LaneRandom.Of(seed, firstReplicate);
        foreach ((int outCount, float[][] failures) in riskSets)
        {
            Array.Clear(upTo);
            foreach (float[] chances in failures)
            {
                Vector<float> pick = random.NextUniform();
                for (int component = 0; component < upTo.Length; component++)
                {
                    // A comparison gives -1 where it holds.
                    upTo[component] -= Vector.LessThan(pick, new Vector<float>(chances[component]));
                }
            }

            Vector<int> before = default;
            for (int component = 0; component < upTo.Length; component++)
            {
                int cell = (component * observed.Levels) + outCount;
                Vector<float> count = Vector.ConvertToSingle(upTo[component] - before);
                Vector.Widen(count, out Batch.Failures[cell], out Batch.Failures[Batch.Cells + cell]);
                before = upTo[component];
            }
        }
    }

    private Tally TallyOf(int cell) => observed[cell / observed.Levels, cell % observed.Levels];

    /// <param name="Brings">
    /// The group's failures on its first cell, 0 on the others. The last cell takes all that are left.
    /// </param>
    private sealed record Share(int Cell, Binomial OfTheRest, long Brings);
}
