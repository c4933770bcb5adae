using EsosStream.Statistics.Forecasting;

namespace EsosStream.Statistics.Chains;

/// <summary>The hazard that lies ahead of each of a system's survivors, before any multiplier.</summary>
internal sealed class Hazards
{
    /// <summary>Past any doubt of failure, and far enough from overflow to be summed and squared.</summary>
    public const double Certain = 1e100;

    private const double Largest = 1e280;

    // The share of the time for which a repaired system is taken to be degraded, to know how its standbys age.
    private const double UsuallyDegraded = 0.05;

    // With fewer failures expected in the horizon, replacements hardly change the rates.
    private const double FewReplacements = 0.5;

    private readonly Survivors system;
    private readonly Renewal[]? renewals;
    private readonly double degraded;

    /// <param name="typical">A single draw, which decides how soon parts are replaced.</param>
    /// <param name="goesOn">Whether the system is followed beyond the moment that it goes down.</param>
    public Hazards(Survivors system, Func<Multipliers> typical, double horizon, bool goesOn = false)
    {
        this.system = system;
        Varies = system.Varies;
        Rows = system.Standby is null ? 1 : system.Levels;
        degraded = Math.Min(1, (system.Maintenance.Repairs?.TimeOutWithin(horizon) / horizon ?? 1) + UsuallyDegraded);
        if (Varies && system.Maintenance is { Repairs: not null, Renewed: > 0 } && system.Structure.MostOut >= 0)
        {
            Multipliers multipliers = typical();
            double Lowest(int place) => multipliers[0, system.Components[place], system.Lost];
            int[] places = [.. Enumerable.Range(0, system.Count)];

            // What the others do to a part depends on their own rates, which takes a first pass if they are replaced.
            double[] usual = Over(0, horizon);
            if (Array.Exists(places, place => Lowest(place) * usual[place] > FewReplacements))
            {
                renewals = Array.ConvertAll(places, place => new Renewal(system, place, Lowest(place), 1, horizon));
                usual = Over(0, horizon);
            }

            renewals = Array.ConvertAll(places, place =>
            {
                (double multiplier, double fatal) = AmongOthers(place, multipliers, usual, horizon);
                return new Renewal(system, place, multiplier, goesOn ? 1 : 1 - fatal, horizon);
            });
        }
    }

    public Survivors System => system;

    public bool Varies { get; }

    private int Rows { get; }

    /// <summary>One part's hazard of running through some time ahead, during which it ages at this speed.</summary>
    public static double Of(Survivors system, int place, double age, double ahead, double duration, double speed)
    {
        double factor = system.Circumstances?.Factor(system.Components[place], age, ahead, duration, speed) ?? 1;
        double hazard = system.BaselineOf(place).Over(age, speed * duration) / speed * factor;

        // A baseline that overflows gives infinity or NaN.
        return hazard < Largest ? hazard : Largest;
    }

    /// <summary>Each survivor's share of what <see cref="Over"/> gave, while so many of them are out.</summary>
    public ReadOnlySpan<double> At(int level, double[] hazards) =>
        Rows == 1 ? hazards : hazards.AsSpan(level * system.Count, system.Count);

    /// <summary>Each survivor's hazard of running through some time ahead. With standby, a row for each level.</summary>
    public double[] Over(double from, double duration)
    {
        double[] hazards = new double[Rows * system.Count];
        for (int cell = 0; cell < hazards.Length; cell++)
        {
            (int level, int place) = Math.DivRem(cell, system.Count);
            if (SpeedOfAgeing(place, level) is > 0 and var speed)
            {
                hazards[cell] =
                    renewals?[place].Over(speed * from, speed * duration) / speed
                    ?? Of(system, place, system.AgeOf(place) + (speed * from), from, duration, speed);
            }
        }

        return hazards;
    }

    /// <summary>By component, the age about which its failures within a horizon fall.</summary>
    public double[] AgesAtFailure(double horizon)
    {
        double[] ages = [.. system.Ages];
        for (int place = 0; place < system.Count && ages.Length > 0; place++)
        {
            ages[system.Components[place]] = renewals?[place].AgeAtFailure ?? (system.AgeOf(place) + (horizon / 2));
        }

        return ages;
    }

    /// <summary>
    /// From a birth and death chain of the others: a part's mean multiplier, and the chance that the system goes down
    /// before a failure of that part is repaired.
    /// </summary>
    private (double Multiplier, double Fatal) AmongOthers(
        int place,
        Multipliers typical,
        double[] hazards,
        double horizon
    )
    {
        double repair = system.Maintenance.Repairs!.TimeOutWithin(horizon / 2) / horizon;
        (double weight, double sum, double total, double fatal) = (1, 0, 0, 1);
        for (int level = 0; level < system.Levels && weight < Certain; level++)
        {
            double Multiplier(int other) => typical[0, system.Components[other], system.Lost + level];
            double others =
                repair
                * Enumerable
                    .Range(0, system.Count)
                    .Where(other => other != place)
                    .Sum(other =>
                        Math.Min(
                            Certain,
                            Multiplier(other) * system.FastestPace(other, level) * At(level, hazards)[other]
                        )
                    );
            sum += weight * Multiplier(place);
            total += weight;
            fatal *= level == 0 ? 1 : others / (others + level);
            weight *= others * (system.Count - 1 - level) / Math.Max(1, system.Count - 1) / (level + 1);
        }

        return (Math.Min(Largest, sum / total), fatal);
    }

    // An age depends on when each failure came, which no state remembers. On average they divide the time evenly.
    private double SpeedOfAgeing(int place, int level)
    {
        double sum = 0;
        for (int earlier = 0; earlier <= level; earlier++)
        {
            sum += system.FastestPace(place, earlier);
        }

        return double.Lerp(system.FastestPace(place, 0), sum / (level + 1), level == 0 ? 0 : degraded);
    }
}
