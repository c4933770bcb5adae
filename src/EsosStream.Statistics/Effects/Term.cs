using MathNet.Numerics.LinearAlgebra;

namespace EsosStream.Statistics.Effects;

/// <summary>A run of places in a vector.</summary>
internal readonly record struct Block(int Start, int Count)
{
    public int End => Start + Count;

    public int this[int index] => Start + index;

    /// <summary>Blocks of these sizes, end to end from 0.</summary>
    public static Block[] Row(IEnumerable<int> counts)
    {
        Block last = default;
        return [.. counts.Select(count => last = new(last.End, count))];
    }
}

/// <summary>A place in a vector, and the number that its entry is multiplied by.</summary>
internal readonly record struct Weighted(int Index, double Value);

/// <summary>One way in which a term may vary: each coefficient's variance at a spread of 1.</summary>
/// <param name="Odds">Before the data, against the term's first pattern.</param>
internal sealed record Pattern(double Odds, double[] Variances);

/// <summary>
/// One summand of the log hazard, <c>basis * coefficients</c>. The coefficients are independent and normal about 0,
/// with the variance <c>known + spread² * pattern</c>. The fit learns the spread and chooses the pattern.
/// </summary>
/// <param name="Basis">A row for each band, and then for any other places at which a forecast reads the term.</param>
/// <param name="Patterns">Empty if there is no spread to learn.</param>
internal sealed record Term(int Bands, Matrix<double> Basis, double[] Known, IReadOnlyList<Pattern> Patterns)
{
    // Variances of logarithms, wide enough to leave the answer to any data.
    private const double OfOverallRate = 25;
    private const double OfMeanStep = 9;

    /// <summary>Whether it is one of the terms that follow a system's own failures, and so rise and fall together.</summary>
    public bool Passes { get; init; }

    /// <summary>Components scatter about the overall rate.</summary>
    public static Term OfComponents(int count) =>
        AboutCommon(count, OfOverallRate, common: _ => 1, count > 1 ? count : 0, (band, own) => band == own);

    /// <summary>The steps from level to level scatter about a common one, so rare levels borrow from others.</summary>
    public static Term OfLevels(int count) =>
        AboutCommon(count, OfMeanStep, common: level => level, count > 2 ? count - 1 : 0, (band, step) => band > step);

    /// <summary>Values that are independent about 0.</summary>
    public static Term Independent(int count) =>
        new(
            count,
            Matrix<double>.Build.DenseIdentity(count),
            new double[count],
            [new(Odds: 1, [.. Enumerable.Repeat(1.0, count)])]
        );

    private static Term AboutCommon(
        int bands,
        double variance,
        Func<int, double> common,
        int deviations,
        Func<int, int, bool> moves
    )
    {
        double Entry(int band, int column)
        {
            if (column == 0)
            {
                return common(band);
            }

            return moves(band, column - 1) ? 1 : 0;
        }

        return new(
            bands,
            Matrix<double>.Build.Dense(bands, 1 + deviations, Entry),
            [variance, .. new double[deviations]],
            deviations == 0 ? [] : [new(Odds: 1, [0, .. Enumerable.Repeat(1.0, deviations)])]
        );
    }
}
