using EsosStream.Statistics.Forecasting;

namespace EsosStream.Statistics.Chains;

/// <summary>Halves steps wherever the survivors' hazards change too much in their proportions.</summary>
/// <remarks>Each step has its exact hazards, so a long one blurs only the order of the failures within it.</remarks>
/// <param name="tolerance">The relative error that one step may add to a risk; null for any.</param>
internal sealed class StepCutter(Hazards hazards, Multipliers draws, double? tolerance)
{
    private const int DeepestSplit = 40;
    private const int MostLifetimeSteps = 600;

    private readonly List<Step> steps = [];
    private double[] whole = [];
    private double[] passed = [];

    /// <param name="cuts">Rising times from 0, between which the steps lie.</param>
    public List<Step> Cut(double[] cuts)
    {
        whole = hazards.Over(0, cuts[^1]);
        passed = new double[whole.Length];
        for (int cut = 1; cut < cuts.Length; cut++)
        {
            (double from, double length) = (cuts[cut - 1], cuts[cut] - cuts[cut - 1]);
            Cover(new(from, length, cuts.Length == 2 ? whole : hazards.Over(from, length)), splits: 0);
        }

        return steps;
    }

    /// <summary>Ever longer steps into the far future, each short beside the time and the hazard that have passed.</summary>
    /// <param name="unit">Any time of the fleet's own, so that the steps do not depend on the time unit.</param>
    public static IEnumerable<Step> Lifetime(Hazards hazards, Multipliers typical, double unit)
    {
        const double Growth = 0.2;
        int[] components = hazards.System.Components;
        double time = 0;
        double passed = 0;
        double duration = unit;
        for (int step = 0; step < MostLifetimeSteps && double.IsFinite(time + duration); step++)
        {
            double allowed = Growth * (passed + 0.1);
            double[] own = hazards.Over(time, duration);
            double load = Load(own);
            while (load > allowed && duration > Math.Max(time * 1e-9, 1e-300))
            {
                duration *= Math.Clamp(0.9 * allowed / load, 0.1, 0.8);
                own = hazards.Over(time, duration);
                load = Load(own);
            }

            yield return new(time, duration, own);
            time += duration;
            passed += load;
            double longest = passed < 0.01 ? double.MaxValue : 2 * Growth * time;
            duration = Math.Min(duration * Math.Clamp(allowed / load, 1, 4), longest);
        }

        double Load(double[] own)
        {
            double load = 0;
            for (int i = 0; i < own.Length; i++)
            {
                load += Math.Min(Hazards.Certain, own[i] * typical.Largest(components[i % components.Length]));
            }

            return load * components.Length / own.Length;
        }
    }

    private void Cover(Step step, int splits)
    {
        if (tolerance is { } allowed && hazards.Varies && hazards.System.Levels > 1 && splits < DeepestSplit)
        {
            double half = step.Length / 2;
            double[] early = hazards.Over(step.From, half);

            // The tolerance loosens as steps pile up, which bounds the work on a baseline that is steep or has overflowed.
            if (ErrorOf(step.Hazards, early) > Math.ScaleB(allowed, steps.Count / 64))
            {
                Cover(new(step.From, half, early), splits + 1);
                Cover(new(step.From + half, half, hazards.Over(step.From + half, half)), splits + 1);
                return;
            }
        }

        steps.Add(step);
        for (int i = 0; i < passed.Length; i++)
        {
            passed[i] += step.Hazards[i];
        }
    }

    // How far the survivors differ in the share of a step's hazard that comes early, by how much the step counts.
    private double ErrorOf(double[] step, double[] early)
    {
        int[] components = hazards.System.Components;
        bool isRepaired = hazards.System.Maintenance.Repairs is not null;
        double least = 1;
        double most = 0;
        double weight = 0;
        for (int i = 0; i < step.Length; i++)
        {
            double largest = draws.Largest(components[i % components.Length]);
            if (step[i] > 0 && largest > 0)
            {
                double share = Math.Min(1, early[i] / step[i]);
                least = Math.Min(least, share);
                most = Math.Max(most, share);

                // Where failure comes long before the horizon and is final, it is the early steps that count.
                double thatCounts = isRepaired ? whole[i] : Math.Min(whole[i], passed[i] + step[i] + (1 / largest));
                weight = Math.Max(weight, step[i] / thatCounts);
            }
        }

        // Shares near 0 or 1 agree whatever happens in the half that holds the hazard.
        bool lopsided = least < 0.05 || most > 0.95;
        return (lopsided ? 1 : most - least) * weight * weight;
    }
}
