using System.Numerics;
using System.Runtime.CompilerServices;

namespace EsosStream.Statistics.Simulation;

/// <summary>
/// Logarithms of positive, normal numbers: the exponent, plus 2 artanh((m - 1) / (m + 1)) of a mantissa m near 1.
/// Vector.Log is a call that checks for every other case, and it took more time than all the rest of a simulation.
/// </summary>
internal static class LaneLog
{
    // The bits of the square root of one half. Taking them off splits a number so that its mantissa lies around 1.
    private const int SingleRootHalf = 0x3F3504F3;
    private const long DoubleRootHalf = 0x3FE6A09E667F3BCD;
    private const double Ln2 = 0.6931471805599453;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<float> Of(Vector<float> x)
    {
        Vector<int> bits = Vector.AsVectorInt32(x);
        Vector<int> exponent = (bits - new Vector<int>(SingleRootHalf)) >> 23;
        Vector<float> mantissa = Vector.AsVectorSingle(bits - (exponent << 23));
        Vector<float> s = (mantissa - Vector<float>.One) / (mantissa + Vector<float>.One);
        Vector<float> square = s * s;
        Vector<float> series = Vector.MultiplyAddEstimate(square, new(2f / 7), new(2f / 5));
        series = Vector.MultiplyAddEstimate(series, square, new(2f / 3));
        series = Vector.MultiplyAddEstimate(series, square, new(2));
        return Vector.MultiplyAddEstimate(Vector.ConvertToSingle(exponent), new((float)Ln2), s * series);
    }

    /// <summary>Good to 1e-12 of the result.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<double> Of(Vector<double> x)
    {
        Vector<long> bits = Vector.AsVectorInt64(x);
        Vector<long> exponent = (bits - new Vector<long>(DoubleRootHalf)) >> 52;
        Vector<double> mantissa = Vector.AsVectorDouble(bits - (exponent << 52));
        Vector<double> s = (mantissa - Vector<double>.One) / (mantissa + Vector<double>.One);
        Vector<double> square = s * s;
        Vector<double> fourth = square * square;

        // Two independent chains, which the processor can run side by side.
        Vector<double> even = Vector.MultiplyAddEstimate(fourth, new(2.0 / 13), new(2.0 / 9));
        even = Vector.MultiplyAddEstimate(even, fourth, new(2.0 / 5));
        even = Vector.MultiplyAddEstimate(even, fourth, new(2));
        Vector<double> odd = Vector.MultiplyAddEstimate(fourth, new(2.0 / 15), new(2.0 / 11));
        odd = Vector.MultiplyAddEstimate(odd, fourth, new(2.0 / 7));
        odd = Vector.MultiplyAddEstimate(odd, fourth, new(2.0 / 3));

        Vector<double> series = Vector.MultiplyAddEstimate(odd, square, even);
        return Vector.MultiplyAddEstimate(Vector.ConvertToDouble(exponent), new(Ln2), s * series);
    }
}
