using MathNet.Numerics.LinearAlgebra;

namespace EsosStream.Statistics.Effects;

/// <summary>What is believed of the terms before the data, but for a spread for each block.</summary>
internal sealed class Prior
{
    /// <summary>Where the dates are among <see cref="Blocks"/>.</summary>
    public const int DatesBlock = 2;

    // Variances of logarithms. The first three are wide enough to leave the answer to any data.
    private const double OfOverallRate = 25;
    private const double OfMeanStep = 9;
    private const double OfShape = 4;

    // A shift of a whole block is the overall rate's business. A little of it keeps the covariance invertible.
    private const double OfShift = 0.01;

    private readonly int size;

    /// <param name="course">Of the rates over the date. By default they drift.</param>
    public Prior(Terms terms, Course? course = null)
    {
        size = terms.Count;
        PriorBlock[] blocks =
        [
            Exchangeable(terms.Components, OfOverallRate),
            Steps(terms.Levels),
            Curve(terms.Dates, () => course?.Pattern ?? Curves.DriftingDates(terms.Dates)),
            terms.Wears ? Curve(terms.Ages, () => Curves.Drifting(terms.LogAges)) : Absent(terms.Ages),
            .. terms.CovariateBlocks.Select(OfCovariate),
        ];
        Blocks =
            terms.Shapes.Count == 0
                ? blocks
                : [.. blocks, new(terms.Shapes, OfShape * Identity(terms.Shapes), pattern: null)];
    }

    public IReadOnlyList<PriorBlock> Blocks { get; }

    /// <param name="spreads">One for each of <see cref="Blocks"/>.</param>
    public Precision At(IReadOnlyList<double> spreads)
    {
        Matrix<double> whole = Matrix<double>.Build.Dense(size, size);
        double logDeterminant = 0;
        foreach ((int index, PriorBlock prior) in Blocks.Index())
        {
            Precision part = prior.At(spreads[index]);
            whole.SetSubMatrix(prior.Block.Start, prior.Block.Start, part.Matrix);
            logDeterminant += part.LogDeterminant;
        }

        return new(whole, logDeterminant);
    }

    private static PriorBlock Exchangeable(Block block, double ofMean) =>
        new(block, Square(block, (_, _) => ofMean), block.Count > 1 ? Identity(block) : null);

    private static PriorBlock Absent(Block block) => new(block, 1e-8 * Identity(block), pattern: null);

    private static PriorBlock OfCovariate(Block block) => new(block, Square(block, (_, _) => 0), Identity(block));

    // The steps from level to level scatter about a common mean, so rare levels borrow from the others.
    private static PriorBlock Steps(Block block) =>
        new(
            block,
            Square(block, (row, column) => OfShift + (OfMeanStep * row * column)),
            block.Count > 2 ? Square(block, (row, column) => Math.Min(row, column)) : null
        );

    private static PriorBlock Curve(Block block, Func<Matrix<double>> pattern) =>
        new(block, Square(block, (_, _) => OfShift), block.Count > 1 ? pattern() : null);

    private static Matrix<double> Identity(Block block) => Matrix<double>.Build.DenseIdentity(block.Count);

    private static Matrix<double> Square(Block block, Func<int, int, double> entry) =>
        Matrix<double>.Build.Dense(block.Count, block.Count, entry);
}
