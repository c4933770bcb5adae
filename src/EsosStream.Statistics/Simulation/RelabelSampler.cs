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
                ShuffleNames(ref random);
                AddRenamed(system);
            }

            for (int cell = 0; cell < sums.Length; cell++)
            {
                Batch.At(Batch.Failures, cell, lane) = sums[cell].Failures;
                Batch.At(Batch.Exposures, cell, lane) = sums[cell].Exposure;
            }
        }
    }

    // Fisher-Yates, inside out.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void ShuffleNames(ref SplitMix random)
    {
        for (int component = 0; component < names.Length; component++)
        {
            int other = (int)(((random.NextBits() >> 32) * (ulong)(component + 1)) >> 32);
            names[component] = names[other];
            names[other] = component;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void AddRenamed(Tally[] system)
    {
        int cell = 0;
        foreach (int name in names)
        {
            foreach (ref Tally sum in sums.AsSpan(name * levels, levels))
            {
                sum += system[cell++];
            }
        }
    }
}
