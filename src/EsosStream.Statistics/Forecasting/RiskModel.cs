using EsosStream.Statistics.Baselines;
using EsosStream.Statistics.Chains;
using EsosStream.Statistics.Estimation;
using MathNet.Numerics.Statistics;

namespace EsosStream.Statistics.Forecasting;

/// <summary>A chance, with its standard error if it was simulated.</summary>
public readonly record struct Chance(double Value, double? Error);

/// <summary>A fleet's tallies turned into statements about the future of any of its systems. Immutable.</summary>
public sealed class RiskModel
{
    // Stands for a chance too small for a double.
    private const double Least = 1e-300;

    // Beyond so many states the paper's risk is simulated: with constant hazards, and with ageing ones.
    private const int MostConstantStates = 70_000;
    private const int MostAgeingStates = 1_100;
    private const int SimulatedFailures = 40_000;

    // Beyond so many, the other forecasts count like components in pools. Repairs make each state cost more.
    private const int MostStates = 300;
    private const int MostTangledStates = 130;
    private const int MostRepairedStates = 32;

    // The relative errors that a step's length, and the end of its series, may add to one draw's risk.
    private const double StepTolerance = 0.02;
    private const double SeriesTolerance = 1e-4;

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
        bool Lacks(int place, int level) =>
            estimates[survivors.Components[place]][survivors.Lost + level] is null
            && survivors.FastestPace(place, level) > 0
            && level <= survivors.Structure.MostOutBeside(place);

        if (
            Enumerable
                .Range(0, survivors.Count)
                .Any(place => Enumerable.Range(0, survivors.Levels).Any(level => Lacks(place, level)))
        )
        {
            return null;
        }

        var hazards = new Hazards(survivors, () => estimated, horizon);
        Shape shape = Shape.Of(survivors, goesOn: false);
        if (Pooling.StatesOf(shape) > (hazards.Varies ? MostAgeingStates : MostConstantStates))
        {
            return new SimulatedChain(hazards, estimated, Timetable.Until(horizon, [], hazards, estimated, 1e-3)).Risk(
                SimulatedFailures
            );
        }

        List<Step> steps = Timetable.Until(horizon, [], hazards, estimated, tolerance: 1e-8);
        return new(
            new Chain(hazards, Lattice.Of(shape), estimated, tolerance: 1e-13).Risks(steps, [(0, horizon)])[0][0],
            null
        );
    }

    /// <summary>The risk averaged over the posterior. It is 0 only where the baselines rule an outage out.</summary>
    public double Probability(Survivors survivors, double horizon) =>
        MeanOf(RisksDuring(survivors, [(0, horizon)])[0], survivors, horizon);

    /// <summary><see cref="Probability"/> with its 95% bounds, which always hold it.</summary>
    public (Chance Mean, double Lower, double Upper) Bounded(Survivors survivors, double horizon) =>
        Summarise(RisksDuring(survivors, [(0, horizon)])[0], survivors, horizon);

    /// <summary>The mean time until the system is down, at the median multipliers; null if it is unbounded.</summary>
    public double? MeanTime(Survivors survivors) => ToTheEnd(survivors).MeanTime;

    /// <summary>The survivor most likely to be the next to fail, at the median multipliers; null if none can.</summary>
    public (int Component, double Chance)? NextFailure(Survivors survivors) => ToTheEnd(survivors).NextFailure;

    /// <summary><see cref="Bounded"/> with <see cref="Chain.ChancesOfEach"/>, where nothing is booked.</summary>
    internal ((Chance Mean, double Lower, double Upper) Risk, double[] ByPlace) WithEach(
        Survivors survivors,
        double horizon
    )
    {
        (Chain chain, List<Step> steps) = ChainOf(survivors, horizon, [], goesOn: false);
        return (Summarise(chain.Risks(steps, [(0, horizon)])[0], survivors, horizon), chain.ChancesOfEach(horizon));
    }

    /// <summary>The risk at the median multipliers alone, where nothing is booked. It costs one draw, and few steps.</summary>
    internal double AtMedians(Survivors survivors, double horizon)
    {
        (Chain chain, List<Step> steps) = ChainOf(survivors, horizon, [], goesOn: false, atMedians: true);
        return chain.Risks(steps, [(0, horizon)])[0][0];
    }

    /// <summary><see cref="MeanTime"/> and <see cref="NextFailure"/>, which take the same steps.</summary>
    internal (double? MeanTime, (int Component, double Chance)? NextFailure) ToTheEnd(Survivors survivors)
    {
        Multipliers typical = TypicalFor(survivors);
        Hazards hazards = HazardsOf(survivors, fleetHorizon);
        var race = new Race(survivors, typical);
        var chain = new Chain(hazards, LatticeOf(hazards, fleetHorizon, goesOn: false), typical, tolerance: 1e-6);
        double? mean = chain.MeanTime(StepCutter.Lifetime(hazards, typical, fleetHorizon).Select(race.Through));
        return (mean < double.MaxValue ? mean : null, race.Leader);
    }

    /// <summary>The 95% bounds of some draws, widened if need be to hold their mean.</summary>
    internal (double Lower, double Upper) BoundsOf(Survivors survivors, double[] risks, double mean) =>
        (
            rates.Lowered(Math.Min(mean, risks.Quantile(0.025)), survivors.Levels),
            rates.Raised(Math.Max(mean, risks.Quantile(0.975)), survivors.Lost, survivors.Levels)
        );

    /// <summary>For each window of the time ahead, each draw's chance of being down at some time in it.</summary>
    internal double[][] RisksDuring(Survivors survivors, IReadOnlyList<(double From, double Until)> windows)
    {
        double[] edges = [.. windows.SelectMany(window => (double[])[window.From, window.Until])];
        bool goesOn =
            windows.Any(window => window.From > 0) || survivors.Maintenance.Bookings.Any(job => job.Component is null);
        (Chain chain, List<Step> steps) = ChainOf(survivors, edges.Max(), edges, goesOn);
        return chain.Risks(steps, windows);
    }

    /// <summary>What each draw expects of a period, or the median multipliers alone.</summary>
    internal Totals TotalsOver(Survivors survivors, double period, bool atMedians)
    {
        (Chain chain, List<Step> steps) = ChainOf(survivors, period, [], goesOn: true, atMedians);
        return chain.Follow(steps);
    }

    /// <inheritdoc cref="Chain.Trace"/>
    internal Course Trace(Survivors survivors, CourseRequest asked, bool hasRates)
    {
        (Chain chain, List<Step> steps) = ChainOf(survivors, asked.Cuts[^1], asked.Cuts, goesOn: true);
        return chain.Trace(steps, asked, hasRates);
    }

    /// <summary>Ever longer steps, with the expected failures of a lone survivor in each.</summary>
    internal IEnumerable<(double Duration, double Expected)> LifeOf(Survivors survivors)
    {
        Multipliers typical = TypicalFor(survivors);
        var race = new Race(survivors, typical);
        return StepCutter
            .Lifetime(HazardsOf(survivors, fleetHorizon), typical, fleetHorizon)
            .Select(step => (step.Length, race.Expected(step, place: 0)));
    }

    /// <summary>One component's estimates for every level up to <paramref name="failsAt"/>.</summary>
    private static double?[] Rates(ReadOnlySpan<Tally> levels, int failsAt, bool orderRestricted)
    {
        double?[] rates = orderRestricted
            ? Isotonic.NonDecreasingRates(levels)
            : Array.ConvertAll(levels.ToArray(), cell => cell.Rate);
        return [.. rates, .. Enumerable.Repeat(rates[^1], failsAt - rates.Length)];
    }

    private (Chance Mean, double Lower, double Upper) Summarise(double[] risks, Survivors survivors, double horizon)
    {
        double mean = MeanOf(risks, survivors, horizon);
        (double lower, double upper) = BoundsOf(survivors, risks, mean);
        return (new(mean, null), lower, upper);
    }

    private double MeanOf(double[] risks, Survivors survivors, double horizon)
    {
        double mean = risks.Average();
        if (mean >= Least)
        {
            return mean;
        }

        double[] last = HazardsOf(survivors, horizon).Over(0, horizon)[^survivors.Count..];
        return survivors.Structure.IsDown(Bits.Of(Enumerable.Range(0, last.Length).Where(place => last[place] > 0)))
            ? Least
            : mean;
    }

    private Multipliers TypicalFor(Survivors survivors) => rates.Typical(survivors.Circumstances);

    private Hazards HazardsOf(Survivors survivors, double horizon, bool goesOn = false) =>
        new(survivors, () => TypicalFor(survivors), horizon, goesOn);

    private (Chain Chain, List<Step> Steps) ChainOf(
        Survivors survivors,
        double horizon,
        double[] edges,
        bool goesOn,
        bool atMedians = false
    )
    {
        Hazards hazards = HazardsOf(survivors, horizon, goesOn);
        Multipliers draws = atMedians
            ? TypicalFor(survivors)
            : rates.For(survivors.Circumstances, hazards.AgesAtFailure(horizon), horizon);
        return (
            new(hazards, LatticeOf(hazards, horizon, goesOn), draws, SeriesTolerance),
            Timetable.Until(horizon, edges, hazards, draws, atMedians ? null : StepTolerance)
        );
    }

    private Lattice LatticeOf(Hazards hazards, double horizon, bool goesOn)
    {
        Survivors survivors = hazards.System;
        Shape shape = Shape.Of(survivors, goesOn);
        int mostStates = shape switch
        {
            { IsRepaired: true } or { Open: not 0 } => MostRepairedStates,
            { HasCommonCauses: true } or { Standby: not null } => MostTangledStates,
            _ => MostStates,
        };
        double[] Expected()
        {
            Multipliers typical = TypicalFor(survivors);
            double[] ahead = hazards.Over(0, horizon)[^survivors.Count..];
            int level = Math.Min(typical.Levels - 1, survivors.Lost + (survivors.Levels / 2));
            return [.. survivors.Components.Select((component, place) => ahead[place] * typical[0, component, level])];
        }

        return Lattice.Of(
            Pooling.Within(
                shape,
                mostStates,
                Expected,
                survivors.Maintenance.Bookings.Select(survivors.PlaceOf).OfType<int>()
            )
        );
    }
}
