using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Factorization;

namespace EsosStream.Statistics.Effects;

/// <summary>The inverse of a covariance.</summary>
internal sealed record Precision(Matrix<double> Matrix, double LogDeterminant);

/// <summary>A normal prior about 0 for one block of terms, with covariance <c>known + spread² * pattern</c>.</summary>
/// <param name="pattern">Null if the block has no spread to learn.</param>
internal sealed class PriorBlock(Block block, Matrix<double> known, Matrix<double>? pattern)
{
    // Stands for none. Less would cost the inverse its digits.
    private const double LeastSpread = 0.004;

    private (double Spread, Precision Precision)? last;

    public Block Block => block;

    public bool HasSpread => pattern is not null;

    public Precision At(double spread)
    {
        if (last is { } cached && cached.Spread == spread)
        {
            return cached.Precision;
        }

        double variance = (spread * spread) + (LeastSpread * LeastSpread);
        Cholesky<double> factor = Symmetric.Factor(pattern is null ? known : known + (variance * pattern));
        last = (spread, new(Symmetric.Inverse(factor), -factor.DeterminantLn));
        return last.Value.Precision;
    }
}
