using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Factorization;

namespace EsosStream.Statistics.Effects;

/// <summary>The log-likelihood near one value of the coefficients. Any prior can be tried on it without data.</summary>
internal sealed record Quadratic(Vector<double> At, double Value, Vector<double> Gradient, Matrix<double> Information)
{
    private readonly Vector<double> pull = Information * At;

    /// <summary>One step of Newton's method, and Laplace's approximation there.</summary>
    /// <param name="penalty">The prior precision of each coefficient.</param>
    public Peak PeakUnder(Vector<double> penalty)
    {
        Matrix<double> precision = Information.Clone();
        precision.SetDiagonal(precision.Diagonal() + penalty);
        Cholesky<double> factor = Symmetric.Factor(precision);
        Vector<double> mode = factor.Solve(Gradient + pull);
        double height = Value - (Gradient * At) - (pull * At / 2) + ((Gradient + pull) * mode / 2);
        return new(mode, factor, height + ((penalty.Sum(Math.Log) - factor.DeterminantLn) / 2));
    }

    /// <summary>The log posterior at <see cref="At"/>, less a constant.</summary>
    public double HeightUnder(Vector<double> penalty) => Value - (penalty.PointwiseMultiply(At) * At / 2);
}

/// <summary>The posterior of the coefficients, for given variances.</summary>
/// <param name="Factor">Of its precision.</param>
/// <param name="Evidence">The log-likelihood of those variances, with the coefficients integrated out.</param>
internal sealed record Peak(Vector<double> Mode, Cholesky<double> Factor, double Evidence);
