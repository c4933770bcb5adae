using EsosStream.Statistics.Baselines;

namespace EsosStream.Statistics.Forecasting;

/// <summary>The components that a running system still has, and the baseline hazard that lies ahead of each.</summary>
/// <remarks>
/// The future is cut into steps, each given as every survivor's exact cumulative hazard over it. Solvers take the
/// hazards to keep their proportions within a step, which blurs only the order of failures that fall in the same one.
/// With standby, hazards depend on how many have failed, and a step has a row of them for each such number.
/// </remarks>
public sealed class Survivors
{
    // Past any doubt of failure, and far enough from overflow to be summed and squared.
    internal const double Certain = 1e100;

    private const double LargestHazard = 1e280;
    private const int DeepestSplit = 40;
    private const int MostLifetimeSteps = 600;

    private readonly Baseline[] baselines;
    private readonly double[] ages;

    /// <param name="ages">By component, in time units; empty if no baseline ages.</param>
    /// <param name="outMask">Fewer than <paramref name="failsAt"/> components.</param>
    public Survivors(IReadOnlyList<Baseline> baselines, IReadOnlyList<double> ages, ulong outMask, int failsAt)
        : this(baselines, ages, [.. Enumerable.Range(0, baselines.Count)], outMask, failsAt) { }

    /// <param name="lineUp">The components that this system has, in the order in which they take up a duty.</param>
    internal Survivors(
        IReadOnlyList<Baseline> baselines,
        IReadOnlyList<double> ages,
        IReadOnlyList<int> lineUp,
        ulong outMask,
        int failsAt
    )
    {
        Components = [.. lineUp.Where(component => (outMask >> component & 1) == 0)];
        this.baselines = Array.ConvertAll(Components, component => baselines[component]);
        this.ages = Array.ConvertAll(Components, component => ages.Count > 0 ? ages[component] : 0);
        Ages = ages;
        OutCount = lineUp.Count - Components.Length;
        Depth = failsAt - OutCount;
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(Depth);
    }

    /// <summary>Null if all of them run.</summary>
    internal Standby? Standby { get; init; }

    internal StartChances Starts { get; init; } = StartChances.Never;

    /// <summary>Null for the paper's model, in which all systems are alike.</summary>
    internal ICircumstances? Circumstances { get; init; }

    internal int[] Components { get; }

    internal IReadOnlyList<double> Ages { get; }

    internal int Count => Components.Length;

    internal int OutCount { get; }

    /// <summary>How many more failures take the system down.</summary>
    internal int Depth { get; }

    internal bool Ageing =>
        Circumstances?.Varies == true || Array.Exists(baselines, baseline => baseline.ConstantRate is null);

    internal Baseline BaselineOf(int survivor) => baselines[survivor];

    internal double AgeOf(int survivor) => ages[survivor];

    /// <summary>Whether enough survivors can fail within the horizon to take the system down.</summary>
    internal bool CanGoDown(double horizon) => Count - After(Depth - 1, Over(0, horizon)).Count(0) >= Depth;

    /// <summary>Each survivor's hazard in a step, once so many have failed.</summary>
    internal ReadOnlySpan<double> After(int failures, double[] step) =>
        Standby is null ? step : step.AsSpan(failures * Count, Count);

    /// <summary>Whether a survivor can come to run, or to wear, once so many have failed.</summary>
    internal bool CanAge(int survivor, int failures) => Standby?.FastestPace(survivor, Count, failures) is not 0;

    /// <summary>Steps that cover the horizon, halved wherever the proportions change too much.</summary>
    /// <param name="tolerance">The relative error that one step may add to a risk.</param>
    internal List<double[]> Until(double horizon, Multipliers multipliers, double tolerance)
    {
        double[] whole = Over(0, horizon);
        if (Depth == 1 || !Ageing)
        {
            return [whole];
        }

        List<double[]> steps = [];
        double[] passed = new double[whole.Length];
        Cover(0, horizon, whole, splits: 0);
        return steps.Count > 0 ? steps : [whole];

        void Cover(double from, double length, double[] hazards, int splits)
        {
            double[] early = Over(from, length / 2);
            (double skew, double weight) = Unevenness(hazards, early);

            // The tolerance loosens as steps pile up, which bounds the work on a baseline that is steep or has
            // overflowed.
            if (skew * weight * weight > Math.ScaleB(tolerance, steps.Count / 64) && splits < DeepestSplit)
            {
                Cover(from, length / 2, early, splits + 1);
                Cover(from + (length / 2), length / 2, Over(from + (length / 2), length / 2), splits + 1);
            }
            else if (weight > 0)
            {
                steps.Add(hazards);
                for (int i = 0; i < passed.Length; i++)
                {
                    passed[i] += hazards[i];
                }
            }
        }

        // How far the survivors differ in the share of a step's hazard that comes early, and how much the step counts.
        (double Skew, double Weight) Unevenness(double[] hazards, double[] early)
        {
            double least = 1;
            double most = 0;
            double weight = 0;
            for (int i = 0; i < hazards.Length; i++)
            {
                double largest = multipliers.Largest(Components[i % Count]);
                if (hazards[i] > 0 && largest > 0)
                {
                    double share = Math.Min(1, early[i] / hazards[i]);
                    least = Math.Min(least, share);
                    most = Math.Max(most, share);

                    // Where failure comes long before the horizon, it is the early steps that count.
                    double thatCounts = Math.Min(whole[i], passed[i] + hazards[i] + (1 / largest));
                    weight = Math.Max(weight, hazards[i] / thatCounts);
                }
            }

            // Shares near 0 or 1 agree whatever happens in the half that holds the hazard.
            bool lopsided = least < 0.05 || most > 0.95;
            return (lopsided ? 1 : most - least, weight);
        }
    }

    /// <summary>
    /// Ever longer steps into the far future, each short beside the time and the hazard that have passed.
    /// </summary>
    /// <param name="unit">Any time of the fleet's own, so that the steps do not depend on the time unit.</param>
    internal IEnumerable<(double Duration, double[] Hazards)> Lifetime(Multipliers multipliers, double unit)
    {
        const double Growth = 0.12;
        double time = 0;
        double passed = 0;
        double duration = unit;
        for (int step = 0; step < MostLifetimeSteps; step++)
        {
            double allowed = Growth * (passed + 0.1);
            double[] hazards = Over(time, duration);
            double load = Load(hazards);
            while (load > allowed && duration > Math.Max(time * 1e-9, 1e-300))
            {
                duration *= Math.Clamp(0.9 * allowed / load, 0.1, 0.8);
                hazards = Over(time, duration);
                load = Load(hazards);
            }

            yield return (duration, hazards);
            time += duration;
            passed += load;
            double longest = passed < 0.01 ? double.MaxValue : 2 * Growth * time;
            duration = Math.Min(duration * Math.Clamp(allowed / load, 1, 4), longest);
            if (!double.IsFinite(time + duration))
            {
                yield break;
            }
        }

        double Load(double[] hazards)
        {
            double load = 0;
            for (int i = 0; i < hazards.Length; i++)
            {
                load += Math.Min(Certain, hazards[i] * multipliers.Largest(Components[i % Count]));
            }

            return load * Count / hazards.Length;
        }
    }

    /// <summary>Each survivor's expected failures over a step, in the first draw, and their total.</summary>
    internal double Rates(Multipliers multipliers, double[] hazards, Span<double> rates)
    {
        double total = 0;
        for (int i = 0; i < Count; i++)
        {
            rates[i] = Math.Min(Certain, hazards[i] * multipliers[0, Components[i], OutCount]);
            total += rates[i];
        }

        return total;
    }

    /// <summary>Each survivor's baseline hazard over some time ahead.</summary>
    internal double[] Over(double from, double duration)
    {
        double[] hazards = new double[Standby is null ? Count : Depth * Count];
        for (int i = 0; i < hazards.Length; i++)
        {
            // A baseline that overflows gives infinity or NaN.
            double hazard = Standby is null
                ? baselines[i].Over(ages[i] + from, duration)
                : PacedOver(i, from, duration);
            double pace = SpeedOfAgeing(i);
            hazard *= Circumstances?.Factor(
                Components[i % Count],
                ages[i % Count] + (pace * from),
                from,
                duration,
                pace
            ) ?? 1;
            hazards[i] = hazard < LargestHazard ? hazard : LargestHazard;
        }

        return hazards;
    }

    /// <param name="place">In a step: by failures, and then by survivor.</param>
    private double PacedOver(int place, double from, double duration)
    {
        (int failures, int survivor) = Math.DivRem(place, Count);
        double pace = Standby!.FastestPace(survivor, Count, failures);
        double speed = SpeedOfAgeing(place);
        return pace == 0
            ? 0
            : baselines[survivor].Over(ages[survivor] + (speed * from), speed * duration) * pace / speed;
    }

    // An age depends on when each failure came, which no state remembers. On average they divide the time evenly.
    private double SpeedOfAgeing(int place)
    {
        if (Standby is null)
        {
            return 1;
        }

        (int failures, int survivor) = Math.DivRem(place, Count);
        double sum = 0;
        for (int earlier = 0; earlier <= failures; earlier++)
        {
            sum += Standby.FastestPace(survivor, Count, earlier);
        }

        return sum / (failures + 1);
    }
}
