using MathNet.Numerics;

namespace EsosStream.Statistics.Inference;

/// <summary>One band of the Cox-Snell residuals.</summary>
/// <param name="Residual">The residual at which the band ends.</param>
/// <param name="CumulativeHazard">
/// The residuals' own, up to there. Under a baseline that fits, it equals the residual.
/// </param>
/// <param name="Observed">The failures in the band.</param>
/// <param name="Expected">How many the model expects there.</param>
public sealed record ResidualBand(double Residual, double CumulativeHazard, long Observed, double Expected);

/// <summary>Observed against expected failures, in bands from young components to old ones.</summary>
/// <param name="Statistic">The chi-square statistic over the bands.</param>
/// <param name="PValue">Its p-value. Null when there are too few failures to tell.</param>
/// <param name="Bands">The bands, by rising residual.</param>
public sealed record BaselineCheck(double? Statistic, double? PValue, IReadOnlyList<ResidualBand> Bands)
{
    /// <summary>Whether the baseline is rejected at the 5% level.</summary>
    public bool Rejects => PValue <= HypothesisTest.Size;
}

/// <summary>
/// Gathers the fitted hazard that components had run up when they failed or were last seen. If the model is right these
/// are censored unit exponentials. They are kept in a logarithmic histogram, so any number of them takes the same
/// memory.
/// </summary>
public sealed class CoxSnellResiduals
{
    private const int BinsPerDoubling = 32;
    private const int Bins = 72 * BinsPerDoubling;
    private const int MostBands = 8;
    private const int LeastFailuresPerBand = 5;

    // Not whole, so that no edge is a round number, which a change of time unit would put to either side by rounding.
    private const double LeastExponent = -48.01;

    private static readonly BaselineCheck TooFewFailures = new(null, null, []);

    private static readonly double[] Edges =
    [
        0,
        .. Enumerable.Range(1, Bins).Select(bin => Math.Pow(2, ((double)bin / BinsPerDoubling) + LeastExponent)),
    ];

    private readonly long[] ended = new long[Bins];
    private readonly long[] failed = new long[Bins];
    private readonly double[] sums = new double[Bins];

    public void Add(double residual, bool failure)
    {
        int bin = (int)Math.Clamp((Math.Log2(residual) - LeastExponent) * BinsPerDoubling, 0, Bins - 1);
        ended[bin]++;
        failed[bin] += failure ? 1 : 0;
        sums[bin] += residual;
    }

    /// <summary>Pearson's chi-square over bands that expect equally many failures (Akritas, 1988).</summary>
    public BaselineCheck Check()
    {
        double total = sums.Sum();
        int wanted = (int)Math.Min(MostBands, failed.Sum() / LeastFailuresPerBand);
        if (wanted < 2 || total <= 0 || !double.IsFinite(total))
        {
            return TooFewFailures;
        }

        List<ResidualBand> bands = Bands(wanted, total);
        double statistic = bands.Sum(band => Math.Pow(band.Observed - band.Expected, 2) / band.Expected);
        if (bands.Count < 2 || !double.IsFinite(statistic))
        {
            return TooFewFailures;
        }

        return new(statistic, SpecialFunctions.GammaUpperRegularized((bands.Count - 1) / 2.0, statistic / 2), bands);
    }

    /// <param name="total">The failures expected in all bands together.</param>
    private List<ResidualBand> Bands(int wanted, double total)
    {
        List<ResidualBand> bands = [];
        long atRisk = ended.Sum();
        long observed = 0;
        double expected = 0;
        double expectedBefore = 0;
        double hazard = 0;
        for (int bin = 0; atRisk > 0; bin++)
        {
            double from = Edges[bin];
            double to = Edges[bin + 1];
            hazard += HazardIn(bin, atRisk);
            atRisk -= ended[bin];
            observed += failed[bin];
            expected += (atRisk * (to - from)) + Math.Max(0, sums[bin] - (ended[bin] * from));

            bool full = bands.Count < wanted - 1 && expectedBefore + expected >= total * (bands.Count + 1) / wanted;
            bool leavesEnough = total - expectedBefore - expected >= total / wanted / 2;
            if (atRisk == 0 || (full && leavesEnough))
            {
                bands.Add(new(to, hazard, observed, expected));
                expectedBefore += expected;
                expected = 0;
                observed = 0;
            }
        }

        return bands;
    }

    // Nelson-Aalen, with the bin's failures taken one by one after half of its censorings.
    private double HazardIn(int bin, long atRisk)
    {
        if (failed[bin] == 0)
        {
            return 0;
        }

        double facing = atRisk - ((ended[bin] - failed[bin]) / 2.0);
        return SpecialFunctions.DiGamma(facing + 1) - SpecialFunctions.DiGamma(facing + 1 - failed[bin]);
    }
}
