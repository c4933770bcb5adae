using System.Numerics.Tensors;
using MathNet.Numerics.LinearAlgebra;

namespace EsosStream.Statistics.Effects;

/// <summary>
/// Sums the log-likelihood and its first two derivatives at one value of the coefficients, a system at a time. Each
/// system's factor is integrated out, so the size of the problem does not grow with the fleet.
/// </summary>
/// <remarks>The sums are by band, where a cell touches few entries. The bases are applied once, at the end.</remarks>
internal sealed class LikelihoodSum(Terms terms, Vector<double> at, double spread)
{
    private readonly Rates rates = terms.RatesAt(at);
    private readonly int size = terms.BandCount;
    private readonly int[] starts = Array.ConvertAll(terms.Bands, term => term.Start);
    private readonly int firstCovariate = terms.Bands[terms.Effects.End - 1].End;

    // For each band, the failures observed and expected, weighted by what its logarithm is multiplied by.
    private readonly double[] observed = new double[terms.BandCount];
    private readonly double[] expected = new double[terms.BandCount];

    // The lower triangle, by rows.
    private readonly double[] information = new double[terms.BandCount * terms.BandCount];

    // Of the system in hand: each cell's expected failures, and the derivative of their sum.
    private readonly double[] slope = new double[terms.BandCount];
    private double[] typical = [];
    private double logLikelihood;

    public SystemCount Add(in SystemCells system)
    {
        SystemCount count = Expect(system);
        double share = 1 / terms.Dispersion;
        var factor = SystemFactor.Of(share * count.Observed, share * count.Expected, spread);
        logLikelihood += system.Weight * factor.LogLikelihood;

        double weight = system.Weight * share;
        double mean = weight * factor.Mean;
        Array.Clear(slope);
        AddCells(system, weight, mean);
        AddCovariates(system.Covariates, weight * count.Observed, count.Expected, mean);
        TensorPrimitives.MultiplyAdd(slope, mean, expected, expected);
        SubtractWhatTheFactorExplains(weight * share * factor.Variance);
        return count;
    }

    public Quadratic ToQuadratic()
    {
        double[][] full = new double[size][];
        for (int row = 0; row < size; row++)
        {
            full[row] = new double[size];
            for (int column = 0; column < size; column++)
            {
                full[row][column] = information[(Math.Max(row, column) * size) + Math.Min(row, column)];
            }

            // A logarithm that is only ever multiplied by 1 has its expected failures on the diagonal.
            full[row][row] += row < firstCovariate ? expected[row] : 0;
        }

        double[][] gradient = [.. observed.Zip(expected, (seen, due) => new[] { seen - due })];
        return new(
            at,
            logLikelihood + TensorPrimitives.Dot(observed, terms.LogsAt(at)),
            Vector<double>.Build.Dense(terms.ToCoefficients(gradient)[0]),
            Matrix<double>.Build.DenseOfColumnArrays(terms.ToCoefficients(terms.ToCoefficients(full)))
        );
    }

    private SystemCount Expect(in SystemCells system)
    {
        if (typical.Length < system.Count)
        {
            typical = new double[2 * system.Count];
        }

        double covariates = rates.OfCovariates(system.Covariates);
        SystemCount count = default;
        int index = 0;
        foreach (SystemCells.Cell cell in system)
        {
            typical[index] = covariates * rates.Expected(cell.Bands, cell.Tally.Exposure);
            count += new SystemCount(cell.Tally.Failures, typical[index++]);
        }

        return count;
    }

    private void AddCells(in SystemCells system, double weight, double mean)
    {
        Span<int> places = stackalloc int[terms.Effects.End];
        int index = 0;
        foreach (SystemCells.Cell cell in system)
        {
            double due = typical[index++];
            for (int term = 0; term < places.Length; term++)
            {
                int band = places[term] = starts[term] + cell.Bands[term];
                observed[band] += weight * cell.Tally.Failures;
                slope[band] += due;
                foreach (int other in places[..term])
                {
                    information[(band * size) + other] += mean * due;
                }
            }
        }
    }

    private void AddCovariates(Weighted[] covariates, double failures, double due, double mean)
    {
        foreach ((int index, double value) in covariates)
        {
            observed[firstCovariate + index] += failures * value;
            slope[firstCovariate + index] = due * value;
        }

        foreach ((int index, double value) in covariates)
        {
            AddSlopeToRow(firstCovariate + index, mean * value);
        }
    }

    private void SubtractWhatTheFactorExplains(double variance)
    {
        for (int band = 0; band < size && variance != 0; band++)
        {
            if (slope[band] != 0)
            {
                AddSlopeToRow(band, -variance * slope[band]);
            }
        }
    }

    private void AddSlopeToRow(int band, double times)
    {
        Span<double> row = information.AsSpan(band * size, band + 1);
        TensorPrimitives.MultiplyAdd(slope.AsSpan(0, band + 1), times, row, row);
    }
}
