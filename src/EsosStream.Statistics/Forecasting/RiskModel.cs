using EsosStream.Statistics.Baselines;
using EsosStream.Statistics.Estimation;

namespace EsosStream.Statistics.Forecasting;

/// <summary>A chance, with its standard error if it was simulated.</summary>
public readonly record struct Chance(double Value, double? Error);

/// <summary>A fleet's tallies turned into statements about the future of any of its systems. Immutable.</summary>
public sealed class RiskModel
{
    // Stands for a chance too small for a double.
    private const double Least = 1e-300;

    private static readonly Effort Precise = new(
        StepTolerance: 1e-8,
        SeriesTolerance: 1e-13,
        ConstantStates: 70_000,
        AgeingStates: 1_100,
        Failures: 40_000
    );
    private static readonly Effort PerDraw = new(
        StepTolerance: 0.02,
        SeriesTolerance: 1e-5,
        ConstantStates: 2_100,
        AgeingStates: 300,
        Failures: 16_000
    );

    private readonly double?[][] estimates;
    private readonly Multipliers estimated;
    private readonly RateDraws rates;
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
        : this(
            tallies,
            new(baselines, tallies, failsAt, RatePrior.Usual(scaleStated, tallies.Levels), orderRestricted, horizon),
            failsAt,
            orderRestricted,
            horizon
        )
    { }

    /// <param name="tallies">The paper's, for the estimates.</param>
    internal RiskModel(TallyTable tallies, RateDraws rates, int failsAt, bool orderRestricted, double horizon)
    {
        fleetHorizon = horizon;
        int[] components = [.. Enumerable.Range(0, tallies.Components)];
        estimates = Array.ConvertAll(components, component => Rates(tallies.Of(component), failsAt, orderRestricted));
        estimated = new(1, tallies.Components, failsAt, (_, component, outCount) =>
            estimates[component][outCount] ?? 0
        );
        this.rates = rates;
    }

    /// <summary>
    /// Components of which nothing is known. Only <see cref="AtEstimates"/> may be asked about a system that has one
    /// in.
    /// </summary>
    public IReadOnlyList<int> Unknown => rates.Unknown;

    /// <summary>
    /// The risk if the estimates were exact; null if one that a survivor could come to need is missing.
    /// </summary>
    public Chance? AtEstimates(Survivors survivors, double horizon)
    {
        bool Lacks(int survivor, int failures) =>
            estimates[survivors.Components[survivor]][survivors.OutCount + failures] is null
            && survivors.CanAge(survivor, failures);

        bool missing = Enumerable
            .Range(0, survivors.Count)
            .Any(survivor => Enumerable.Range(0, survivors.Depth).Any(failures => Lacks(survivor, failures)));
        return missing ? null : Solve(survivors, horizon, estimated, Precise).Mean();
    }

    /// <summary>The risk averaged over the posterior. It is 0 only where the baselines rule an outage out.</summary>
    public double Probability(Survivors survivors, double horizon) =>
        AboveZero(Solve(survivors, horizon, DrawsFor(survivors, horizon).First()).Mean(), survivors, horizon).Value;

    /// <summary>
    /// <see cref="Probability"/> with its 95% bounds, which always hold it and the error of its simulation.
    /// </summary>
    public (Chance Mean, double Lower, double Upper) Bounded(Survivors survivors, double horizon)
    {
        Risks[] sets = [.. DrawsFor(survivors, horizon).Select(draws => Solve(survivors, horizon, draws))];
        Chance mean = AboveZero(sets[0].Mean(), survivors, horizon);
        double noise = 2 * (mean.Error ?? 0);
        double lower = Math.Max(0, Math.Min(mean.Value - noise, sets.Take(2).Min(risks => risks.Quantile(0.025))));
        double upper = Math.Min(1, Math.Max(mean.Value + noise, sets.Max(risks => risks.Quantile(0.975))));
        return (mean, lower, rates.WithoutCredit(upper, survivors.Depth));
    }

    /// <summary>The mean time until the system is down, at the median multipliers; null if it is unbounded.</summary>
    public double? MeanTime(Survivors survivors)
    {
        Multipliers typical = TypicalFor(survivors);
        IEnumerable<(double, double[])> lifetime = survivors.Lifetime(typical, fleetHorizon);
        int paths = PerDraw.Failures / 2 / survivors.Depth;
        double? mean = IsSolvable(survivors, PerDraw.AgeingStates)
            ? new ExactChain(survivors, typical, tolerance: 1e-9).MeanTime(lifetime)
            : new SimulatedChain(survivors, typical).MeanTime(lifetime, paths);
        if (survivors.Circumstances?.Jumps is { } jumps)
        {
            mean *= new JumpChain(survivors, typical, jumps, fleetHorizon).ShareOfMeanTime();
        }

        return mean < double.MaxValue ? mean : null;
    }

    /// <summary>The survivor most likely to be the next to fail, at the median multipliers; null if none can.</summary>
    public (int Component, double Chance)? NextFailure(Survivors survivors)
    {
        Multipliers typical = TypicalFor(survivors);
        double[] chances = new double[survivors.Count];
        double[] own = new double[survivors.Count];
        double intact = 1;
        foreach ((_, double[] hazards) in survivors.Lifetime(typical, fleetHorizon))
        {
            double total = survivors.Rates(typical, hazards, own);
            double failing = intact * (1 - Math.Exp(-total));
            if (total > 0)
            {
                for (int i = 0; i < chances.Length; i++)
                {
                    chances[i] += failing * own[i] / total;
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

    /// <summary>The draws behind a mean, and then any others that its bounds must hold.</summary>
    internal IEnumerable<Multipliers> DrawsFor(Survivors survivors, double horizon) =>
        rates.Sets(survivors.Circumstances, [.. survivors.Ages.Select(age => age + (horizon / 2))], horizon);

    internal Multipliers TypicalFor(Survivors survivors) => rates.Typical(survivors.Circumstances);

    /// <summary>One component's estimates for every level up to <paramref name="failsAt"/>.</summary>
    private static double?[] Rates(ReadOnlySpan<Tally> levels, int failsAt, bool orderRestricted)
    {
        double?[] rates = orderRestricted
            ? Isotonic.NonDecreasingRates(levels)
            : Array.ConvertAll(levels.ToArray(), cell => cell.Rate);
        return [.. rates, .. Enumerable.Repeat(rates[^1], failsAt - rates.Length)];
    }

    private static Chance AboveZero(Chance chance, Survivors survivors, double horizon) =>
        chance.Value < Least && survivors.CanGoDown(horizon) ? chance with { Value = Least } : chance;

    private static Risks Solve(Survivors survivors, double horizon, Multipliers draws)
    {
        Risks lone = Solve(survivors, horizon, draws, PerDraw);
        return survivors.Circumstances?.Jumps is { } jumps
            ? lone.Or(new JumpChain(survivors, draws, jumps, horizon).AddedRisks())
            : lone;
    }

    private static Risks Solve(Survivors survivors, double horizon, Multipliers multipliers, Effort effort)
    {
        int mostStates = survivors.Ageing ? effort.AgeingStates : effort.ConstantStates;
        return IsSolvable(survivors, mostStates)
            ? SolveExactly(survivors, horizon, multipliers, effort)
            : Simulate(survivors, horizon, multipliers, effort);
    }

    private static bool IsSolvable(Survivors survivors, int mostStates) =>
        Lattice.States(survivors) <= (survivors.Standby is null ? mostStates : StandbyTransitions.MostStates);

    private static ExactRisks SolveExactly(Survivors survivors, double horizon, Multipliers multipliers, Effort effort)
    {
        List<double[]> steps = survivors.Until(horizon, multipliers, effort.StepTolerance);
        return new(new ExactChain(survivors, multipliers, effort.SeriesTolerance).Risks(steps));
    }

    private static SimulatedRisks Simulate(Survivors survivors, double horizon, Multipliers multipliers, Effort effort)
    {
        List<double[]> steps = survivors.Until(horizon, multipliers, tolerance: 1e-3);
        return new(new(survivors, multipliers), steps, effort.Failures, Added: [0]);
    }

    /// <summary>
    /// How finely time is cut, up to how many states are solved exactly, and how many failures are simulated beyond
    /// that.
    /// </summary>
    private sealed record Effort(
        double StepTolerance,
        double SeriesTolerance,
        int ConstantStates,
        int AgeingStates,
        int Failures
    );
}
