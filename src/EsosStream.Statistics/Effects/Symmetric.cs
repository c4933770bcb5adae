using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Factorization;

namespace EsosStream.Statistics.Effects;

/// <summary>Positive definite matrices.</summary>
internal static class Symmetric
{
    /// <exception cref="ArithmeticException">Overflow or rounding has spoilt the matrix.</exception>
    public static Cholesky<double> Factor(Matrix<double> matrix)
    {
        try
        {
            return matrix.Cholesky();
        }
        catch (ArgumentException cause)
        {
            throw new ArithmeticException("The matrix is not positive definite.", cause);
        }
    }

    public static Matrix<double> Square(Vector<double> vector) =>
        Matrix<double>.Build.Dense(vector.Count, vector.Count, (row, column) => vector[row] * vector[column]);

    // By columns, since the library would take a whole matrix to the thread pool.
    public static Matrix<double> Inverse(Cholesky<double> factor)
    {
        Matrix<double> inverse = Matrix<double>.Build.DenseIdentity(factor.Factor.RowCount);
        for (int column = 0; column < inverse.ColumnCount; column++)
        {
            inverse.SetColumn(column, factor.Solve(inverse.Column(column)));
        }

        return (inverse + inverse.Transpose()) / 2;
    }
}
