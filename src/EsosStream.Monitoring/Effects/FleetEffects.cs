using EsosStream.Statistics.Effects;
using EsosStream.Statistics.Estimation;
using EsosStream.Statistics.Inference;
using EsosStream.Statistics.Simulation;

namespace EsosStream.Monitoring.Effects;

/// <summary>A fleet's fitted effects model, in terms of its dates, ages and systems.</summary>
/// <param name="TimeShares">By effect, the share of the components' running time in each of its bands.</param>
/// <param name="RunsOnce">See <see cref="FirstPass.RunsOnce"/>.</param>
/// <param name="Tallies">The paper's, over the time that was fitted.</param>
internal sealed record FleetEffects(
    EffectsFit Fit,
    CellGrid Grid,
    SystemAttributes Attributes,
    Allowances Allowances,
    WorstSystems Systems,
    double[][] TimeShares,
    bool RunsOnce,
    PartFactors? Parts,
    TallyTable Tallies
)
{
    // Enough to tell a p-value of 0.001 from one of 0.002.
    private const int MostReplicates = 20_000;

    /// <summary>Null unless systems have run at two levels.</summary>
    public LoadSharing? LoadSharing { get; } = LoadSharing.Of(Fit, Allowances.None);

    /// <summary>Null unless recent trouble was looked for, and did not show clearly enough to be part of <see cref="Fit"/>.</summary>
    public (RecentCurve[] Curves, Screening Result)? Screened { get; init; }

    public bool ShowsTrouble => Fit.Terms.Passing.Count > 0;

    /// <summary>The curves of recent trouble, whether or not it shows.</summary>
    public (RecentCurve Effect, TermFit Fit)[] Recent()
    {
        EffectsFit fit = Screened?.Result.Step ?? Fit;
        IEnumerable<RecentCurve> curves = Screened?.Curves ?? Grid.Effects.OfType<RecentCurve>();
        return [.. curves.Select((curve, index) => (curve, fit[fit.Terms.Passing[index]]))];
    }

    /// <summary>Null if the model lacks that effect.</summary>
    public (T Effect, TermFit Fit, Allowance Allowance, double[] TimeShares)? Find<T>()
        where T : Effect =>
        Array.FindIndex(Grid.Effects, effect => effect is T) is >= 0 and int index
            ? ((T)Grid.Effects[index], Fit[Fit.Terms.Effects[index]], Allowances.Effects[index], TimeShares[index])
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
