using EsosStream.Statistics.Baselines;

namespace EsosStream.Statistics.Simulation;

/// <summary>
/// The paper's process for any baselines: every survivor draws the age at which it would fail, and the earliest does.
/// </summary>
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

    private static bool IsIn(ulong outMask, int component) => ((outMask >> component) & 1) == 0;

    private void RunSystem(int lane, ref SplitMix random)
    {
        int levels = multipliers[0].Length;
        ulong outMask = 0;
        double age = 0;
        for (int outCount = 0; outCount < levels; outCount++)
        {
            Failure next = DrawNext(outMask, outCount, age, ref random);
            for (int component = 0; component < multipliers.Length; component++)
            {
                if (IsIn(outMask, component))
                {
                    double exposure =
                        component == next.Component ? next.Exposure : baselines[component].Over(age, next.Wait);
                    Batch.At(Batch.Exposures, (component * levels) + outCount, lane) += exposure;
                }
            }

            Batch.At(Batch.Failures, (next.Component * levels) + outCount, lane)++;
            outMask |= 1UL << next.Component;
            age += next.Wait;
        }
    }

    private Failure DrawNext(ulong outMask, int outCount, double age, ref SplitMix random)
    {
        Failure? earliest = null;
        for (int component = 0; component < multipliers.Length; component++)
        {
            if (!IsIn(outMask, component))
            {
                continue;
            }

            double exposure = random.NextExponential() / multipliers[component][outCount];
            double wait = baselines[component].TimeToGather(age, exposure);
            if (earliest is null || wait < earliest.Value.Wait)
            {
                earliest = new(component, wait, exposure);
            }
        }

        return earliest!.Value;
    }

    private readonly record struct Failure(int Component, double Wait, double Exposure);
}
