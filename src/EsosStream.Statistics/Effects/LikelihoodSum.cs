using System.Numerics.Tensors;
using MathNet.Numerics.LinearAlgebra;

namespace EsosStream.Statistics.Effects;

/// <summary>
/// Sums the log-likelihood and its first two derivatives at one value of the terms, a system at a time. Each system's
/// factor is integrated out, so the size of the problem does not grow with the fleet.
/// </summary>
internal sealed class LikelihoodSum(Terms terms, double[] values, double spread)
{
    private readonly Rates rates = new(terms, values);
    private readonly int size = terms.Count;

    // For each term, the failures observed and expected, weighted by what the term is multiplied by.
    private readonly double[] observed = new double[terms.Count];
    private readonly double[] expected = new double[terms.Count];

    // The lower triangle, by rows.
    private readonly double[] information = new double[terms.Count * terms.Count];

    // The derivative of the expected failures of the system in hand.
    private readonly double[] slope = new double[terms.Count];
    private double logLikelihood;

    public SystemCount Add(in SystemCells system)
    {
        SystemCount count = rates.Count(system);
        double share = 1 / terms.Dispersion;
        var factor = SystemFactor.Of(share * count.Observed, share * count.Expected, spread);
        logLikelihood += system.Weight * factor.LogLikelihood;

        double weight = system.Weight * share;
        double mean = weight * factor.Mean;
        double covariates = rates.OfCovariates(system.Covariates);
        Array.Clear(slope);
        foreach (ref readonly Cell cell in system.Cells.Span)
        {
            AddCell(cell, weight * cell.Failures, covariates * rates.Expected(cell), mean);
        }

        AddCovariates(system.Covariates, weight * count.Observed, count.Expected, mean);
        TensorPrimitives.MultiplyAdd(slope, mean, expected, expected);
        SubtractWhatTheFactorExplains(weight * share * factor.Variance);
        return count;
    }

    public Quadratic ToQuadratic()
    {
        Matrix<double> full = Matrix<double>.Build.Dense(size, size, (row, column) =>
            information[(Math.Max(row, column) * size) + Math.Min(row, column)]
        );

        // A term that is only ever multiplied by 1 has its expected failures on the diagonal.
        for (int term = 0; term < terms.Ages.End; term++)
        {
            full[term, term] += expected[term];
        }

        Vector<double> at = Vector<double>.Build.DenseOfArray(values);
        Vector<double> failures = Vector<double>.Build.DenseOfArray(observed);
        return new(at, logLikelihood + (failures * at), failures - Vector<double>.Build.Dense(expected), full);
    }

    private void AddCell(in Cell cell, double failures, double typical, double mean)
    {
        int component = cell.Component;
        int level = terms.Levels[cell.Level];
        int date = terms.Dates[cell.Date];
        int age = terms.Ages[cell.Age];
        if (failures > 0)
        {
            observed[component] += failures;
            observed[level] += failures;
            observed[date] += failures;
            observed[age] += failures;
        }

        slope[component] += typical;
        slope[level] += typical;
        slope[date] += typical;
        slope[age] += typical;

        double fitted = mean * typical;
        information[(level * size) + component] += fitted;
        information[(date * size) + component] += fitted;
        information[(date * size) + level] += fitted;
        information[(age * size) + component] += fitted;
        information[(age * size) + level] += fitted;
        information[(age * size) + date] += fitted;
        if (terms.ShapeGroups[component] is not { } group)
        {
            return;
        }

        int shape = terms.Shapes[group];
        double logAge = terms.LogAges[cell.Age];
        observed[shape] += failures * logAge;
        slope[shape] += typical * logAge;
        Span<double> row = Row(shape);
        row[component] += fitted * logAge;
        row[level] += fitted * logAge;
        row[date] += fitted * logAge;
        row[age] += fitted * logAge;
        row[shape] += fitted * logAge * logAge;
    }

    private void AddCovariates(Weighted[] covariates, double failures, double typical, double mean)
    {
        foreach ((int term, double value) in covariates)
        {
            observed[term] += failures * value;
            slope[term] = typical * value;
        }

        foreach ((int term, double value) in covariates)
        {
            AddSlopeToRow(term, mean * value);
        }
    }

    private void SubtractWhatTheFactorExplains(double variance)
    {
        for (int term = 0; term < size && variance != 0; term++)
        {
            if (slope[term] != 0)
            {
                AddSlopeToRow(term, -variance * slope[term]);
            }
        }
    }

    private void AddSlopeToRow(int term, double times) =>
        TensorPrimitives.MultiplyAdd(slope.AsSpan(0, term + 1), times, Row(term), Row(term));

    private Span<double> Row(int term) => information.AsSpan(term * size, term + 1);
}
