using EsosStream.Statistics.Baselines;
using EsosStream.Statistics.Estimation;
using MathNet.Numerics.Statistics;

namespace EsosStream.Statistics.Forecasting;

/// <summary>A chance, with its standard error if it was simulated.</summary>
public readonly record struct Chance(double Value, double? Error);

/// <summary>A fleet's tallies turned into statements about the future of any of its systems. Immutable.</summary>
public sealed class RiskModel
{
    // Until the first failure, a fleet is credited with one system that ran this many horizons without one.
    private const int CreditedHorizons = 10;

    // Stands for a chance too small for a double.
    private const double Least = 1e-300;

    private static readonly Effort Precise = new(
        StepTolerance: 1e-8,
        SeriesTolerance: 1e-13,
        ConstantStates: 70_000,
        AgeingStates: 1_100,
        Jumps: 40_000
    );
    private static readonly Effort PerDraw = new(
        StepTolerance: 0.02,
        SeriesTolerance: 1e-5,
        ConstantStates: 2_100,
        AgeingStates: 300,
        Jumps: 16_000
    );

    private readonly double?[][] estimates;
    private readonly Multipliers estimated;
    private readonly Posterior posterior;
    private readonly Posterior? uncredited;
    private readonly double fleetHorizon;

    /// <param name="tallies">
    /// If they have fewer levels than <paramref name="failsAt"/>, the last stands for the rest.
    /// </param>
    /// <param name="scaleStated">By component: whether a multiplier near 1 is prior knowledge.</param>
    /// <param name="horizon">The fleet's own, in time units.</param>
    public RiskModel(
        IReadOnlyList<Baseline> baselines,
        TallyTable tallies,
        int failsAt,
        bool[] scaleStated,
        bool orderRestricted,
        double horizon
    )
    {
        fleetHorizon = horizon;
        int[] components = [.. Enumerable.Range(0, tallies.Components)];
        estimates = Array.ConvertAll(components, component => Rates(tallies.Of(component), failsAt, orderRestricted));
        estimated = new(1, tallies.Components, failsAt, (_, component, outCount) =>
            estimates[component][outCount] ?? 0
        );
        posterior = new(tallies, failsAt, baselines, scaleStated, orderRestricted);
        Unknown = posterior.Unknown;

        // An hour without a failure says little, and by itself would leave a high risk likely: every new fleet would
        // page.
        int[] unstated = Array.FindAll(components, component => !scaleStated[component]);
        bool anyExposed = unstated.Length > Unknown.Count;
        bool anyFailed = unstated.Any(component => estimates[component].Any(rate => rate > 0));
        if (anyExposed && !anyFailed)
        {
            uncredited = posterior;
            TallyTable credited = Credited(tallies, baselines, unstated, horizon);
            posterior = new(credited, failsAt, baselines, scaleStated, orderRestricted);
        }
    }

    /// <summary>
    /// Components of which nothing is known. Only <see cref="AtEstimates"/> may be asked about a system that has one
    /// in.
    /// </summary>
    public IReadOnlyList<int> Unknown { get; }

    /// <summary>
    /// The risk if the estimates were exact; null if one that a survivor could come to need is missing.
    /// </summary>
    public Chance? AtEstimates(Survivors survivors, double horizon)
    {
        bool missing = survivors.Components.Any(component =>
            estimates[component].Skip(survivors.OutCount).Contains(null)
        );
        return missing ? null : Solve(survivors, horizon, estimated, Precise).Mean();
    }

    /// <summary>The risk averaged over the posterior. It is 0 only where the baselines rule an outage out.</summary>
    public double Probability(Survivors survivors, double horizon) =>
        AboveZero(Solve(survivors, horizon, posterior.Draws, PerDraw).Mean(), survivors, horizon).Value;

    /// <summary>
    /// <see cref="Probability"/> with its 95% bounds, which always hold it and the error of its simulation.
    /// </summary>
    public (Chance Mean, double Lower, double Upper) Bounded(Survivors survivors, double horizon)
    {
        Risks risks = Solve(survivors, horizon, posterior.Draws, PerDraw);
        Chance mean = AboveZero(risks.Mean(), survivors, horizon);

        // The upper bound takes no credit: it is what the data alone rule out.
        Risks high = uncredited is null ? risks : Solve(survivors, horizon, uncredited.Draws, PerDraw);
        double noise = 2 * (mean.Error ?? 0);
        double lower = Math.Max(0, Math.Min(mean.Value - noise, risks.Quantile(0.025)));
        double upper = Math.Min(1, Math.Max(mean.Value + noise, high.Quantile(0.975)));
        return (mean, lower, upper);
    }

    /// <summary>The mean time until the system is down, at the median multipliers; null if it is unbounded.</summary>
    public double? MeanTime(Survivors survivors)
    {
        IEnumerable<(double, double[])> lifetime = survivors.Lifetime(posterior.Typical, fleetHorizon);
        int paths = PerDraw.Jumps / 2 / survivors.Depth;
        double? mean =
            Lattice.States(survivors) <= PerDraw.AgeingStates
                ? new ExactChain(survivors, posterior.Typical, tolerance: 1e-9).MeanTime(lifetime)
                : new SimulatedChain(survivors, posterior.Typical).MeanTime(lifetime, paths);
        return mean < double.MaxValue ? mean : null;
    }

    /// <summary>The survivor most likely to be the next to fail, at the median multipliers; null if none can.</summary>
    public (int Component, double Chance)? NextFailure(Survivors survivors)
    {
        double[] chances = new double[survivors.Count];
        double[] rates = new double[survivors.Count];
        double intact = 1;
        foreach ((_, double[] hazards) in survivors.Lifetime(posterior.Typical, fleetHorizon))
        {
            double total = survivors.Rates(posterior.Typical, hazards, rates);
            double failing = intact * (1 - Math.Exp(-total));
            if (total > 0)
            {
                for (int i = 0; i < chances.Length; i++)
                {
                    chances[i] += failing * rates[i] / total;
                }
            }

            intact -= failing;
            if (intact is not > 1e-6)
            {
                break;
            }
        }

        (int best, double chance) = chances.Index().MaxBy(survivor => survivor.Item);
        return chance > 0 ? (survivors.Components[best], chance / chances.Sum()) : null;
    }

    /// <summary>One component's estimates for every level up to <paramref name="failsAt"/>.</summary>
    private static double?[] Rates(ReadOnlySpan<Tally> levels, int failsAt, bool orderRestricted)
    {
        double?[] rates = orderRestricted
            ? Isotonic.NonDecreasingRates(levels)
            : Array.ConvertAll(levels.ToArray(), cell => cell.Rate);
        return [.. rates, .. Enumerable.Repeat(rates[^1], failsAt - rates.Length)];
    }

    private static TallyTable Credited(
        TallyTable tallies,
        IReadOnlyList<Baseline> baselines,
        int[] components,
        double horizon
    )
    {
        TallyTable credited = tallies.Copy(tallies.Levels);
        foreach (int component in components)
        {
            double credit = baselines[component].Cumulative(CreditedHorizons * horizon);
            if (double.IsFinite(credit))
            {
                credited[component, 0] += new Tally(0, credit);
            }
        }

        return credited;
    }

    private static Chance AboveZero(Chance chance, Survivors survivors, double horizon) =>
        chance.Value < Least && survivors.CanGoDown(horizon) ? chance with { Value = Least } : chance;

    private static Risks Solve(Survivors survivors, double horizon, Multipliers multipliers, Effort effort)
    {
        int mostStates = survivors.Ageing ? effort.AgeingStates : effort.ConstantStates;
        return Lattice.States(survivors) <= mostStates
            ? SolveExactly(survivors, horizon, multipliers, effort)
            : Simulate(survivors, horizon, multipliers, effort);
    }

    private static Risks SolveExactly(Survivors survivors, double horizon, Multipliers multipliers, Effort effort)
    {
        List<double[]> steps = survivors.Until(horizon, multipliers, effort.StepTolerance);
        double[] risks = new ExactChain(survivors, multipliers, effort.SeriesTolerance).Risks(steps);
        return new(() => new(risks.Average(), null), share => ArrayStatistics.QuantileInplace([.. risks], share));
    }

    private static Risks Simulate(Survivors survivors, double horizon, Multipliers multipliers, Effort effort)
    {
        List<double[]> steps = survivors.Until(horizon, multipliers, tolerance: 1e-3);
        var chain = new SimulatedChain(survivors, multipliers);
        return new(() => chain.Mean(steps, effort.Jumps), share => chain.Quantile(steps, share, effort.Jumps / 2));
    }

    /// <summary>The risks of all the draws, as far as they are asked for.</summary>
    private sealed record Risks(Func<Chance> Mean, Func<double, double> Quantile);

    /// <summary>
    /// How finely time is cut, up to how many states are solved exactly, and how many failures are simulated beyond
    /// that.
    /// </summary>
    private sealed record Effort(
        double StepTolerance,
        double SeriesTolerance,
        int ConstantStates,
        int AgeingStates,
        int Jumps
    );
}
