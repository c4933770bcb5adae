using EsosStream.Statistics.Baselines;
using EsosStream.Statistics.Estimation;

namespace EsosStream.Statistics.Forecasting;

/// <summary>What a fleet's data leave open about its multipliers, as the draws that forecasts are solved for.</summary>
internal sealed class RateDraws
{
    // Until the first failure, a fleet is credited with one system that ran this many horizons without one.
    private const int CreditedHorizons = 10;

    // With this many failures at every level, what was expected of the rise no longer moves a bound.
    private const int WellSeen = 30;

    private readonly Posterior posterior;

    // For the upper bound alone: it takes no credit, and leaves room for a steep rise that has hardly been seen.
    private readonly Lazy<Posterior>? wary;

    /// <param name="weighted">The tallies with the effects allowed for.</param>
    public RateDraws(
        IReadOnlyList<Baseline> baselines,
        TallyTable weighted,
        int failsAt,
        bool[] scaleStated,
        bool orderRestricted,
        double horizon
    )
    {
        posterior = new(weighted, failsAt, baselines, scaleStated, orderRestricted);
        Unknown = posterior.Unknown;

        // An hour without a failure says little, and by itself would leave a high risk likely: every new fleet would
        // page.
        int[] unstated = [.. Enumerable.Range(0, weighted.Components).Where(component => !scaleStated[component])];
        bool anyExposed = unstated.Length > Unknown.Count;
        bool anyFailed = unstated.Any(component => Tally.Sum(weighted.Of(component)).Rate > 0);
        if (anyExposed && !anyFailed)
        {
            TallyTable credited = Credited(weighted, baselines, unstated, horizon);
            posterior = new(credited, failsAt, baselines, scaleStated, orderRestricted);
        }

        if ((anyExposed && !anyFailed) || weighted.Pooled().Skip(1).Any(level => level.Failures < WellSeen))
        {
            TallyTable own = weighted.Copy(weighted.Levels);
            wary = new(() => new(own, failsAt, baselines, scaleStated, orderRestricted, steep: true));
        }
    }

    /// <summary>Components of which nothing is known. Their draws mean nothing.</summary>
    public IReadOnlyList<int> Unknown { get; }

    /// <summary>The draws behind a mean, and then any others that its bounds must hold.</summary>
    /// <param name="ages">By component, the ages at which its failures ahead mostly fall; empty if unknown.</param>
    public IEnumerable<Multipliers> Sets(ICircumstances? circumstances, IReadOnlyList<double> ages, double horizon)
    {
        Scaling? likely = circumstances?.Likely(ages, horizon);
        yield return Scaled(posterior, likely);
        Scaling? possible = circumstances?.Possible(ages, horizon);
        if (possible is not null)
        {
            yield return Scaled(posterior, possible);
        }

        if (wary is not null)
        {
            yield return Scaled(wary.Value, possible ?? likely);
        }
    }

    /// <summary>A single draw from the middle.</summary>
    public Multipliers Typical(ICircumstances? circumstances) =>
        circumstances is null ? posterior.Typical : posterior.Typical.Times(circumstances.Typical);

    /// <summary>Does now the work that the first bounds would have to wait for.</summary>
    public void Prepare() => _ = wary?.Value;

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

    private static Multipliers Scaled(Posterior posterior, Scaling? scaling) =>
        scaling is null ? posterior.Draws : posterior.Draws.Times(scaling);
}
