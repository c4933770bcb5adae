using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Factorization;

namespace EsosStream.Statistics.Effects;

/// <summary>The log-likelihood near one value of the terms. Any prior can be tried on it without the data.</summary>
internal sealed record Quadratic(Vector<double> At, double Value, Vector<double> Gradient, Matrix<double> Information)
{
    /// <summary>One step of Newton's method, and Laplace's approximation there.</summary>
    public Peak PeakUnder(Precision prior)
    {
        Cholesky<double> factor = Symmetric.Factor(Information + prior.Matrix);
        Vector<double> pull = Information * At;
        Vector<double> mode = factor.Solve(Gradient + pull);
        double height = Value - (Gradient * At) - (pull * At / 2) + ((Gradient + pull) * mode / 2);
        return new(mode, factor, height + ((prior.LogDeterminant - factor.DeterminantLn) / 2));
    }

    /// <summary>The log posterior at <see cref="At"/>, less a constant.</summary>
    public double HeightUnder(Precision prior) => Value - (prior.Matrix * At * At / 2);
}

/// <summary>The posterior of the terms, for given variances.</summary>
/// <param name="Factor">Of its precision.</param>
/// <param name="Evidence">The log-likelihood of those variances, with the terms integrated out.</param>
internal sealed record Peak(Vector<double> Mode, Cholesky<double> Factor, double Evidence);
