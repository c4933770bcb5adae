using System.Numerics;
using System.Runtime.CompilerServices;

namespace EsosStream.Statistics.Simulation;

/// <summary>
/// Logarithms of positive, normal numbers: the exponent, plus 2 artanh((m - 1) / (m + 1)) of a mantissa m near 1.
/// Vector.Log is a call that checks for every other case, and it took more time than all the rest of a simulation.
/// </summary>
internal static class LaneLog
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<float> Of(Vector<float> x)
    {
        Vector<int> bits = Vector.AsVectorInt32(x),
            exponent = (bits - new Vector<int>(0x3F3504F3)) >> 23;
        Vector<float> mantissa = Vector.AsVectorSingle(bits - (exponent << 23));
        Vector<float> s = (mantissa - Vector<float>.One) / (mantissa + Vector<float>.One),
            square = s * s;
        Vector<float> series = Vector.MultiplyAddEstimate(square, new(2f / 7), new(2f / 5));
        series = Vector.MultiplyAddEstimate(Vector.MultiplyAddEstimate(series, square, new(2f / 3)), square, new(2));
        return Vector.MultiplyAddEstimate(Vector.ConvertToSingle(exponent), new(0.6931472f), s * series);
    }

    /// <summary>Good to 1e-12 of the result.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<double> Of(Vector<double> x)
    {
        Vector<long> bits = Vector.AsVectorInt64(x),
            exponent = (bits - new Vector<long>(0x3FE6A09E667F3BCD)) >> 52;
        Vector<double> mantissa = Vector.AsVectorDouble(bits - (exponent << 52));
        Vector<double> s = (mantissa - Vector<double>.One) / (mantissa + Vector<double>.One),
            square = s * s,
            fourth = square * square;
        Vector<double> even = Vector.MultiplyAddEstimate(
            Vector.MultiplyAddEstimate(fourth, new(2.0 / 13), new(2.0 / 9)),
            fourth,
            new(2.0 / 5)
        );
        Vector<double> odd = Vector.MultiplyAddEstimate(
            Vector.MultiplyAddEstimate(fourth, new(2.0 / 15), new(2.0 / 11)),
            fourth,
            new(2.0 / 7)
        );
        Vector<double> series = Vector.MultiplyAddEstimate(
            Vector.MultiplyAddEstimate(odd, fourth, new(2.0 / 3)),
            square,
            Vector.MultiplyAddEstimate(even, fourth, new(2))
        );
        return Vector.MultiplyAddEstimate(Vector.ConvertToDouble(exponent), new(0.6931471805599453), s * series);
    }
}
