namespace EsosStream.Statistics.Effects;

/// <summary>The model at one value of its coefficients, laid out so that a cell needs no exponential.</summary>
/// <param name="Ratios">By term and band. Those of the components include their scales.</param>
/// <param name="CovariateLogs">For the bands of all covariates, end to end.</param>
internal sealed record Rates(double[][] Ratios, double[] CovariateLogs)
{
    public double OfCovariates(Weighted[] covariates)
    {
        double log = 0;
        foreach ((int index, double value) in covariates)
        {
            log += CovariateLogs[index] * value;
        }

        return Math.Exp(log);
    }

    /// <summary>The failures that an exposure in these bands expects, before its system's covariates and factor.</summary>
    /// <param name="bands">Any beyond those of these terms make no difference.</param>
    public double Expected(ReadOnlySpan<ushort> bands, double exposure)
    {
        for (int term = 0; term < Ratios.Length; term++)
        {
            exposure *= Ratios[term][bands[term]];
        }

        return exposure;
    }

    /// <summary>By component, and before the system's covariates.</summary>
    public SystemCount[] CountParts(in SystemCells system)
    {
        var parts = new SystemCount[Ratios[Terms.Component].Length];
        foreach (SystemCells.Cell cell in system)
        {
            parts[cell.Component] += new SystemCount(cell.Tally.Failures, Expected(cell.Bands, cell.Tally.Exposure));
        }

        return parts;
    }

    /// <summary>The whole system's count, from that of its parts.</summary>
    public SystemCount Total(SystemCount[] parts, Weighted[] covariates)
    {
        SystemCount total = parts.Aggregate((sum, part) => sum + part);
        return total with { Expected = total.Expected * OfCovariates(covariates) };
    }
}
