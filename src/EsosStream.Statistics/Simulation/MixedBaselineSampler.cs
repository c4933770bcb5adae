using EsosStream.Statistics.Baselines;

namespace EsosStream.Statistics.Simulation;

/// <summary>The paper's process for any baselines: every survivor draws the age at which it would fail, and the earliest does.</summary>
internal sealed class MixedBaselineSampler(double[][] multipliers, IReadOnlyList<Baseline> baselines, int systems)
    : Sampler(multipliers.Length, multipliers[0].Length)
{
    public override void Draw(long seed, int firstReplicate, CancellationToken cancellation)
    {
        Batch.Clear();
        for (int lane = 0; lane < Batch.Lanes; lane++)
        {
            var random = new SplitMix(seed, firstReplicate + lane);
            for (int system = 0; system < systems; system++)
            {
                cancellation.ThrowIfCancellationRequested();
                RunSystem(lane, ref random);
            }
        }
    }

    private void RunSystem(int lane, ref SplitMix random)
    {
        int levels = multipliers[0].Length;
        ulong failed = 0;
        double age = 0;
        for (int level = 0; level < levels; level++)
        {
            (int loser, double wait, double gathered) = (-1, 0, 0);
            for (int component = 0; component < multipliers.Length; component++)
            {
                if ((failed >> component & 1) == 0)
                {
                    double hazard = random.NextExponential() / multipliers[component][level],
                        own = baselines[component].TimeToGather(age, hazard);
                    (loser, wait, gathered) =
                        loser < 0 || own < wait ? (component, own, hazard) : (loser, wait, gathered);
                }
            }

            for (int component = 0; component < multipliers.Length; component++)
            {
                Batch.At(Batch.Exposures, (component * levels) + level, lane) +=
                    component == loser ? gathered
                    : (failed >> component & 1) == 0 ? baselines[component].Over(age, wait)
                    : 0;
            }

            Batch.At(Batch.Failures, (loser * levels) + level, lane)++;
            failed |= 1UL << loser;
            age += wait;
        }
    }
}
