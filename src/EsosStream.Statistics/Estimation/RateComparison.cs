namespace EsosStream.Statistics.Estimation;

/// <summary>Mantel and Haenszel's comparison of two failure rates, over strata that each have their own.</summary>
internal struct RateComparison
{
    private double forFirst;
    private double forSecond;
    private double variance;
    private long firstFailures;

    /// <summary>The first rate over the second.</summary>
    public readonly double Ratio => forFirst / forSecond;

    /// <summary>How far the first's failures lie above an even share, in standard deviations.</summary>
    public readonly double Score => variance > 0 ? (forFirst - forSecond) / Math.Sqrt(variance) : 0;

    /// <summary>The first's failures beyond those that the second's rate would give.</summary>
    public readonly double Excess => forFirst > 0 ? firstFailures * (1 - (forSecond / forFirst)) : 0;

    /// <summary>A stratum that lacks either exposure says nothing.</summary>
    public void Add(Tally first, Tally second)
    {
        if (first.Exposure == 0 || second.Exposure == 0)
        {
            return;
        }

        double share = first.Exposure / (first.Exposure + second.Exposure);
        forFirst += first.Failures * (1 - share);
        forSecond += second.Failures * share;
        variance += (first.Failures + second.Failures) * share * (1 - share);
        firstFailures += first.Failures;
    }
}
