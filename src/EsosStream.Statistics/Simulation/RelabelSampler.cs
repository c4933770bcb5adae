using System.Runtime.CompilerServices;
using EsosStream.Statistics.Estimation;

namespace EsosStream.Statistics.Simulation;

/// <summary>
/// Shuffles the names of each system's components. If the components are alike, every shuffle was as likely as what was
/// seen, whatever the censoring, the repairs and the multipliers.
/// </summary>
/// <param name="systems">Each system's own tallies, by component and then level.</param>
internal sealed class RelabelSampler(Tally[][] systems, int components, int levels) : Sampler(components, levels)
{
    private readonly Tally[] sums = new Tally[components * levels];
    private readonly int[] names = new int[components];
    private readonly int levels = levels;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Draw(long seed, int firstReplicate, CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        for (int lane = 0; lane < Batch.Lanes; lane++)
        {
            var random = new SplitMix(seed, firstReplicate + lane);
            Array.Clear(sums);
            foreach (Tally[] system in systems)
            {
                for (int component = 0; component < names.Length; component++)
                {
                    int other = (int)(((random.NextBits() >> 32) * (ulong)(component + 1)) >> 32);
                    (names[component], names[other]) = (names[other], component);
                }

                for (int component = 0, from = 0; component < names.Length; component++)
                {
                    foreach (ref Tally sum in sums.AsSpan(names[component] * levels, levels))
                    {
                        sum += system[from++];
                    }
                }
            }

            for (int cell = 0; cell < sums.Length; cell++)
            {
                (Batch.At(Batch.Failures, cell, lane), Batch.At(Batch.Exposures, cell, lane)) = (
                    sums[cell].Failures,
                    sums[cell].Exposure
                );
            }
        }
    }
}
