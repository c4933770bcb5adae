using EsosStream.Statistics.Effects;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Factorization;

namespace EsosStream.Statistics.Conditions;

/// <summary>A row of a sparse design.</summary>
/// <param name="Columns">Rising.</param>
internal sealed record PoissonRow(Count Count, int[] Columns, double[] Values)
{
    /// <summary>No part fails so much more often than expected, and the sums stay finite.</summary>
    private const double LargestLog = 30;

    public double Predict(double[] coefficients)
    {
        double sum = 0;
        for (int i = 0; i < Columns.Length; i++)
        {
            sum += Values[i] * coefficients[Columns[i]];
        }

        return sum;
    }

    public double MeanAt(double log) => Count.Expected * Math.Exp(Math.Min(log, LargestLog));
}

/// <summary>The posterior mode of a Poisson model under a normal prior about 0, by Newton's method.</summary>
/// <param name="Curvature">Of the log posterior.</param>
/// <param name="Evidence">Laplace's approximation to the log marginal likelihood.</param>
internal sealed record PoissonRegression(double[] Coefficients, Cholesky<double> Curvature, double Evidence)
{
    private const int MostSteps = 40;
    private const double Tolerance = 0.05;

    /// <param name="prior">Its precision.</param>
    public static PoissonRegression Fit(IReadOnlyList<PoissonRow> rows, Matrix<double> prior, double[]? start = null)
    {
        double LogPosterior(Vector<double> at) => LogLikelihood(rows, at.AsArray()) - (at * prior * at / 2);

        Vector<double> mode = Vector<double>.Build.DenseOfArray(start ?? new double[prior.RowCount]);
        double height = LogPosterior(mode);
        for (int steps = 1; ; steps++)
        {
            (Vector<double> gradient, Matrix<double> information) = Derivatives(rows, mode.AsArray());
            gradient -= prior * mode;
            Cholesky<double> curvature = Symmetric.Factor(information + prior);
            Vector<double> step = curvature.Solve(gradient);
            bool isLast = step * gradient < Tolerance || steps == MostSteps;
            double next = LogPosterior(mode + step);
            for (int halvings = 0; !(next >= height) && halvings < 30; halvings++)
            {
                step /= 2;
                next = LogPosterior(mode + step);
            }

            (mode, height) = (mode + step, next);
            if (isLast)
            {
                double occam = (Symmetric.Factor(prior).DeterminantLn - curvature.DeterminantLn) / 2;
                return new(mode.AsArray(), curvature, height + occam);
            }
        }
    }

    /// <summary>The coefficients if these rows had been left out, to one step of Newton's method.</summary>
    public double[] Without(IEnumerable<PoissonRow> rows)
    {
        (Vector<double> gradient, Matrix<double> information) = Derivatives(rows, Coefficients);
        Matrix<double> rest = Curvature.Factor.TransposeAndMultiply(Curvature.Factor) - information;
        return (Vector<double>.Build.DenseOfArray(Coefficients) - Symmetric.Factor(rest).Solve(gradient)).AsArray();
    }

    private static double LogLikelihood(IReadOnlyList<PoissonRow> rows, double[] coefficients)
    {
        double sum = 0;
        foreach (PoissonRow row in rows)
        {
            double log = row.Predict(coefficients);
            sum += (row.Count.Failures * log) - (row.Count.Expected * Math.Exp(log));
        }

        return sum;
    }

    private static (Vector<double> Gradient, Matrix<double> Information) Derivatives(
        IEnumerable<PoissonRow> rows,
        double[] coefficients
    )
    {
        int size = coefficients.Length;
        double[] gradient = new double[size];
        double[] triangle = new double[size * size];
        foreach (PoissonRow row in rows)
        {
            (Count count, int[] columns, double[] values) = row;
            double mean = row.MeanAt(row.Predict(coefficients));
            for (int i = 0; i < columns.Length; i++)
            {
                gradient[columns[i]] += values[i] * (count.Failures - mean);
                Span<double> line = triangle.AsSpan(columns[i] * size, size);
                double weight = values[i] * mean;
                for (int j = 0; j <= i; j++)
                {
                    line[columns[j]] += weight * values[j];
                }
            }
        }

        return (
            Vector<double>.Build.Dense(gradient),
            Matrix<double>.Build.Dense(size, size, (i, j) => triangle[(Math.Max(i, j) * size) + Math.Min(i, j)])
        );
    }
}
