using EsosStream.Monitoring.Reports;
using EsosStream.Monitoring.Time;
using EsosStream.Statistics.Effects;
using EsosStream.Statistics.Inference;
using EsosStream.Statistics.Simulation;

namespace EsosStream.Monitoring.Effects;

/// <summary>A fleet's fitted effects model, in terms of its dates, ages and systems.</summary>
/// <param name="AgeShares">The share of the components' running time in each band of ages.</param>
/// <param name="RunsOnce">See <see cref="Outline.RunsOnce"/>.</param>
internal sealed record FleetEffects(
    EffectsFit Fit,
    CellGrid Grid,
    SystemAttributes Attributes,
    Allowances Allowances,
    SystemRanking Systems,
    double[] AgeShares,
    bool RunsOnce
)
{
    // Enough to tell a p-value of 0.001 from one of 0.002.
    private const int MostReplicates = 20_000;

    /// <summary>Null unless systems have run at two levels.</summary>
    public LoadSharing? LoadSharing { get; } = LoadSharing.Of(Fit, Allowances.None);

    /// <summary>
    /// The terms whose sum, with the logarithm of the component's scale, is its log multiplier in a typical system.
    /// Beyond the levels, dates and ages seen, the last one stands.
    /// </summary>
    public Weighted[] TermsOf(int component, int outCount, Instant date, Duration age) =>
        Fit.Terms.Of(
            component,
            Math.Min(outCount, Fit.Terms.Levels.Count - 1),
            Grid.DateBand(date),
            Grid.Ages.IndexOf(age)
        );

    /// <summary>A component's hazard in a typical system, as a multiple of its baseline's.</summary>
    public Estimate MultiplierOf(int component, int outCount, Instant date, Duration age)
    {
        Estimate sum = Fit.Of(TermsOf(component, outCount, date, age));
        return sum with { Log = sum.Log + Math.Log(Fit.Terms.Scales[component]) };
    }

    /// <summary>Null if systems have no factors, or their counts were not kept.</summary>
    public BoundedRatio? FactorOf(string system) =>
        Fit.Terms.SystemsDiffer && Systems.Counts.TryGetValue(system, out SystemCount count)
            ? BoundedRatio.Of(Fit.FactorOf(count))
            : null;

    /// <summary>The paper's test of the order, on exposures that the effects have weighted.</summary>
    public HypothesisTest OrderTest(MonteCarlo run) =>
        LikelihoodRatioTests.Order(
            Allowances.All,
            LoadSharing?.Inflation ?? 1,
            run with
            {
                Replicates = Math.Min(run.Replicates, MostReplicates),
            }
        );
}
