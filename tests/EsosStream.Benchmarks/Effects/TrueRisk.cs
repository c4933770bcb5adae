using EsosStream.Monitoring.Simulation;

namespace EsosStream.Benchmarks.Effects;

/// <summary>
/// A simulated system's true risk, by small steps through every set of components. It has nothing in common with the
/// solvers being measured.
/// </summary>
/// <param name="factor">The system's own.</param>
/// <param name="ages">Of its components, in hours.</param>
internal sealed class TrueRisk(TrialFleet fleet, double factor, IReadOnlyList<double> ages)
{
    private const int Steps = 400;
    private const double Year = 365.25 * 24;

    private readonly TrueEffects effects = fleet.Effects;
    private readonly int all = (1 << fleet.Components) - 1;

    public double Within(double horizon, int outMask, double now)
    {
        double[] chances = new double[all + 1];
        chances[outMask] = 1;
        double step = horizon / Steps;
        for (double passed = step / 2; passed < horizon; passed += step)
        {
            // Larger sets first, so that no chance moves twice in a step.
            for (int set = all; set >= 0; set--)
            {
                if (!IsDown(set) && chances[set] > 0)
                {
                    Leave(chances, set, now + passed, passed, step);
                }
            }
        }

        return chances.Where((_, set) => IsDown(set)).Sum();
    }

    private bool IsDown(int set) => int.PopCount(set) >= fleet.Components - 1;

    private void Leave(double[] chances, int set, double date, double passed, double step)
    {
        double before = chances[set];
        int left = all & ~set;
        for (int taken = left; taken > 0; taken = (taken - 1) & left)
        {
            int count = int.PopCount(taken);
            double rate =
                Math.Pow(effects.ShockChance, count)
                    * Math.Pow(1 - effects.ShockChance, int.PopCount(left) - count)
                    / effects.ShockTime
                ?? 0;
            if (count == 1)
            {
                rate += Hazard(int.TrailingZeroCount(taken), int.PopCount(set), date, passed);
            }

            chances[set] -= before * rate * step;
            chances[set | taken] += before * rate * step;
        }
    }

    private double Hazard(int component, int outCount, double date, double passed)
    {
        double ofAge = fleet.Shape / fleet.Life * Math.Pow((ages[component] + passed) / fleet.Life, fleet.Shape - 1);
        double ofDate =
            (date < effects.StepAt ? 1 : effects.Step) * Math.Exp(effects.Season * Math.Sin(2 * Math.PI * date / Year));
        return factor * fleet.Multiplier(component, outCount) * ofAge * ofDate;
    }
}
