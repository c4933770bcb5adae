using EsosStream.Statistics.Estimation;

namespace EsosStream.Statistics.Effects;

/// <summary>Weights each part's exposure by its factor, for the next fit.</summary>
/// <remarks>
/// The part that is out is mostly a bad one, and leaves the good ones to run. Unweighted, that would hide load sharing.
/// </remarks>
/// <param name="rates">Of the fit before, to which the factors were fitted.</param>
internal sealed class PartWeights(Rates rates, PartFactors factors)
{
    public PartFactors Factors => factors;

    public SystemCells Apply(SystemCells system)
    {
        Estimate[] parts = factors.Of(rates.CountParts(system), system.Covariates);
        var tallies = new Tally[system.Count];
        int index = 0;
        foreach (SystemCells.Cell cell in system)
        {
            tallies[index++] = cell.Tally with { Exposure = cell.Tally.Exposure * parts[cell.Component].Ratio };
        }

        return system with
        {
            Tallies = tallies,
        };
    }
}
