using EsosStream.Statistics.Baselines;
using EsosStream.Statistics.Forecasting;

namespace EsosStream.Statistics.Repairs;

/// <summary>The baseline hazard of a position over the time ahead, whichever part is in it by then.</summary>
internal static class Renewals
{
    // A standby hardly ages, but runs for a while whenever it is needed.
    private const double SlowestAgeing = 0.1;

    /// <summary>By step and place in the line-up, the hazard of running all through the step.</summary>
    /// <param name="renewed">The share of failures after which the part is new.</param>
    public static double[][] Hazards(Survivors system, List<Step> steps, double renewed, Multipliers typical)
    {
        double[][] hazards = [.. steps.Select(_ => new double[system.Count])];
        for (int place = 0; place < system.Count; place++)
        {
            double pace = system.Standby?.FastestPace(place, system.Count, failures: 0) ?? 1;
            double speed = Math.Max(SlowestAgeing, pace);
            double rate = system.Ageing ? renewed * pace * typical[0, system.Components[place], 0] : 0;
            List<(double Share, double Age)> parts = [(1, system.AgeOf(place))];
            foreach ((int index, Step step) in steps.Index())
            {
                hazards[index][place] = Age(parts, system.BaselineOf(place), speed, step.Length, rate);
            }
        }

        return hazards;
    }

    private static double Age(
        List<(double Share, double Age)> parts,
        Baseline baseline,
        double speed,
        double length,
        double rate
    )
    {
        double Over(double age, double time) =>
            baseline.Over(age, speed * time) / speed is < Survivors.Certain and var hazard ? hazard : Survivors.Certain;
        double total = 0;
        double fresh = 0;
        for (int part = 0; part < parts.Count; part++)
        {
            (double share, double age) = parts[part];
            double hazard = Over(age, length);
            double failing = rate > 0 ? 1 - Math.Exp(-rate * hazard) : 0;

            // One that is replaced fails only once.
            total += share * (failing > 1e-6 ? failing / rate : hazard);
            fresh += share * failing;
            parts[part] = (share * (1 - failing), age + (speed * length));
        }

        if (fresh > 0)
        {
            parts.Add((fresh, speed * length / 2));
        }

        return total + (fresh * Over(0, length / 2));
    }
}
