using System.Numerics;
using System.Runtime.CompilerServices;
using EsosStream.Statistics.Estimation;

namespace EsosStream.Statistics.Simulation;

/// <summary>Keeps the observed exposures and deals the failures anew, as they would fall if some cells shared one multiplier, whatever its value.</summary>
internal sealed class CountSampler : Sampler
{
    private readonly TallyTable observed;
    private readonly List<Share> shares = [];
    private readonly List<(int Level, float[][] Failures)> races = [];
    private readonly Vector<int>[] upTo;

    public CountSampler(TallyTable observed)
        : base(observed.Components, observed.Levels)
    {
        this.observed = observed;
        upTo = new Vector<int>[observed.Components];
        for (int cell = 0; cell < Batch.Cells; cell++)
        {
            Batch.Exposures[cell] = Batch.Exposures[Batch.Cells + cell] = new(TallyOf(cell).Exposure);
        }
    }

    /// <summary>Deals these cells' failures among them in proportion to exposure, at a cost that ignores how many there are.</summary>
    public void DealByExposure(IEnumerable<(int Component, int Level)> group)
    {
        List<Share> own = [];
        Tally rest = default;
        foreach (
            int cell in group
                .Select(cell => (cell.Component * observed.Levels) + cell.Level)
                .Where(cell => TallyOf(cell).Exposure > 0)
        )
        {
            rest += TallyOf(cell);

            // Rounded, so that the last bit of a change of time unit cannot send the draws another way.
            own.Insert(0, new(cell, new((float)(TallyOf(cell).Exposure / rest.Exposure)), 0));
        }

        shares.AddRange(own.Select((share, index) => index == 0 ? share with { Brings = rest.Failures } : share));
    }

    /// <summary>Deals each of a level's failures to one of the components that were at risk at its instant.</summary>
    /// <param name="failures">For each, the components' cumulative chances.</param>
    public void DealByRiskSet(int level, float[][] failures) => races.Add((level, failures));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Draw(long seed, int firstReplicate, CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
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

        var lanes = LaneRandom.Of(seed, firstReplicate);
        foreach ((int level, float[][] failures) in races)
        {
            Array.Clear(upTo);
            foreach (float[] chances in failures)
            {
                Vector<float> pick = lanes.NextUniform();
                for (int component = 0; component < upTo.Length; component++)
                {
                    upTo[component] -= Vector.LessThan(pick, new Vector<float>(chances[component]));
                }
            }

            for (int component = 0, cell = level; component < upTo.Length; component++, cell += observed.Levels)
            {
                Vector<int> count = upTo[component] - (component > 0 ? upTo[component - 1] : default);
                Vector.Widen(
                    Vector.ConvertToSingle(count),
                    out Batch.Failures[cell],
                    out Batch.Failures[Batch.Cells + cell]
                );
            }
        }
    }

    private Tally TallyOf(int cell) => observed[cell / observed.Levels, cell % observed.Levels];

    /// <param name="Brings">The group's failures on its first cell, 0 on the others. The last cell takes all that are left.</param>
    private sealed record Share(int Cell, Binomial OfTheRest, long Brings);
}
