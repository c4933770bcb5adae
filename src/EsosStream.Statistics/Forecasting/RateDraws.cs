using EsosStream.Statistics.Baselines;
using EsosStream.Statistics.Estimation;

namespace EsosStream.Statistics.Forecasting;

/// <summary>What a fleet's data leave open about its multipliers, as the draws that forecasts are solved for.</summary>
internal sealed class RateDraws
{
    // Until the first failure, a fleet is credited with one system that ran this many horizons without one.
    private const int CreditedHorizons = 10;

    // Until this many, a part of that credit still lowers a lower bound: new equipment often trips early.
    private const double FewFailures = 5;

    private readonly Posterior posterior;

    // How many times the credit has lowered the rates.
    private readonly double lowered = 1;

    // What is left of the credit would multiply the rates by this.
    private readonly double maturity = 1;

    // By level, how many times higher than in the draws its rate could be under a steep rise.
    private readonly double[] room;

    /// <param name="weighted">The tallies with the effects allowed for.</param>
    public RateDraws(
        IReadOnlyList<Baseline> baselines,
        TallyTable weighted,
        int failsAt,
        RatePrior prior,
        bool orderRestricted,
        double horizon
    )
    {
        int[] unstated = [.. Enumerable.Range(0, weighted.Components).Where(index => prior.Stated[index] is null)];
        int[] exposed = Array.FindAll(unstated, component => Tally.Sum(weighted.Of(component)).Exposure > 0);
        Unknown = [.. unstated.Where(component => exposed.All(other => baselines[other] != baselines[component]))];

        // An hour without a failure says little, and by itself would leave a high risk likely: every new fleet would
        // page.
        TallyTable credited = weighted;
        if (exposed.Length > 0 && exposed.All(component => Tally.Sum(weighted.Of(component)).Failures == 0))
        {
            credited = Credited(weighted, baselines, unstated, horizon);
            lowered = exposed.Min(one => Tally.Sum(credited.Of(one)).Exposure / Tally.Sum(weighted.Of(one)).Exposure);
        }

        double young = 1 - (weighted.Failures / FewFailures);
        if (weighted.Failures > 0 && young > 0 && exposed.Length > 0)
        {
            TallyTable longer = Credited(weighted, baselines, unstated, young * horizon);
            maturity = exposed.Max(one => Tally.Sum(weighted.Of(one)).Exposure / Tally.Sum(longer.Of(one)).Exposure);
        }

        posterior = new(credited, failsAt, baselines, prior, orderRestricted);
        room = SteepRise.Room(posterior, credited, prior.Steepest);
    }

    /// <summary>Components with no stated scale and no exposure of their baseline. Their draws mean nothing.</summary>
    public IReadOnlyList<int> Unknown { get; }

    /// <summary>The draws behind a system's mean risk and its bounds. Those of two systems go together.</summary>
    /// <param name="ages">By component, the ages at which its failures ahead mostly fall; empty if unknown.</param>
    public Multipliers For(ICircumstances? circumstances, IReadOnlyList<double> ages, double horizon) =>
        circumstances is null ? posterior.Draws : posterior.Draws.Times(circumstances.Draws(ages, horizon));

    /// <summary>A single draw from the middle.</summary>
    public Multipliers Typical(ICircumstances? circumstances) =>
        circumstances is null ? posterior.Typical : posterior.Typical.Times(circumstances.Typical);

    /// <summary>An upper bound of a risk, without what is no evidence: the credit, and the hope of a mild rise.</summary>
    /// <param name="lost">How many are out for good.</param>
    /// <param name="failures">How many it takes. The risk grows at most as the product of the rates on the way.</param>
    public double Raised(double upper, int lost, int failures)
    {
        double steeper = room.Skip(lost).Take(failures).Aggregate(1.0, (product, own) => product * own);
        double steep = upper < 1e-9 ? upper * steeper : 1 - Math.Pow(1 - Math.Min(1, upper), steeper);
        return upper > 0 ? Math.Min(1, Math.Max(upper, steep) * Math.Pow(lowered, failures)) : 0;
    }

    /// <summary>A lower bound of a risk, and less than that where it rests on a few failures in a short time.</summary>
    public double Lowered(double lower, int failures) => lower * Math.Pow(maturity, failures);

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
}
