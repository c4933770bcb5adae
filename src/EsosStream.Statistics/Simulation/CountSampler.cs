using System.Runtime.CompilerServices;
using EsosStream.Statistics.Estimation;

namespace EsosStream.Statistics.Simulation;

/// <summary>
/// Keeps the observed exposures, and deals each group's failures anew among its cells in proportion to exposure. That is
/// their distribution if the cells of a group share one multiplier, whatever its value, and its cost ignores the fleet's size.
/// </summary>
internal sealed class CountSampler : Sampler
{
    private readonly List<Share> shares = [];

    /// <param name="groupOf">The group of a cell, from its component and level.</param>
    public CountSampler(TallyTable observed, Func<int, int, int> groupOf)
        : base(observed.Components, observed.Levels)
    {
        Tally TallyOf(int cell) => observed[cell / observed.Levels, cell % observed.Levels];

        IEnumerable<int> exposed = Enumerable.Range(0, Batch.Cells).Where(cell => TallyOf(cell).Exposure > 0);
        foreach (IGrouping<int, int> group in exposed.GroupBy(cell => groupOf(cell / observed.Levels, cell % observed.Levels)))
        {
            Tally rest = default;
            foreach (int cell in group)
            {
                rest += TallyOf(cell);
                Batch.Exposures[cell] = Batch.Exposures[Batch.Cells + cell] = new(TallyOf(cell).Exposure);

                // Rounded, so that the last bit of a change of time unit cannot send the draws another way.
                shares.Add(new(cell, new((float)(TallyOf(cell).Exposure / rest.Exposure)), 0));
            }

            shares[^1] = shares[^1] with { Brings = rest.Failures };
        }

        shares.Reverse();
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Draw(long seed, int firstReplicate, CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        for (int lane = 0; lane < Batch.Lanes; lane++)
        {
            var random = new SplitMix(seed, firstReplicate + lane);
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

    /// <param name="Brings">The group's failures on its first cell, 0 on the others. The last cell takes all that are left.</param>
    private sealed record Share(int Cell, Binomial OfTheRest, long Brings);
}
