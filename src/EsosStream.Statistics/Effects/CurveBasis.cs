using MathNet.Numerics.LinearAlgebra;

namespace EsosStream.Statistics.Effects;

/// <summary>Builds the <see cref="Term"/> of a curve from columns, each of which has a mean of 0 over the bands.</summary>
/// <param name="rows">The bands, and the further places at which a forecast reads the curve.</param>
internal sealed class CurveBasis(int bands, int rows)
{
    private readonly List<double[]> columns = [];

    /// <param name="valueAt">By row, and by column among those that are added.</param>
    public Block Add(int count, Func<int, int, double> valueAt)
    {
        for (int column = 0; column < count; column++)
        {
            double[] values = [.. Enumerable.Range(0, rows).Select(row => valueAt(row, column))];
            double mean = values.Take(bands).Average();
            columns.Add(Array.ConvertAll(values, value => value - mean));
        }

        return new(columns.Count - count, count);
    }

    /// <summary>
    /// Shares a mean variance of 1 over the bands among groups of columns. Call it once all have been added.
    /// </summary>
    public Pattern Pattern(double odds, params ReadOnlySpan<(Block Columns, double Share)> groups)
    {
        double[] variances = new double[columns.Count];
        foreach ((Block group, double share) in groups)
        {
            double size = columns
                .Slice(group.Start, group.Count)
                .Sum(column => column.Take(bands).Average(value => value * value));
            for (int column = group.Start; column < group.End; column++)
            {
                variances[column] += share / size;
            }
        }

        return new(odds, variances);
    }

    public Term ToTerm(IReadOnlyList<Pattern> patterns) =>
        new(bands, Matrix<double>.Build.DenseOfColumnArrays(columns), new double[columns.Count], patterns);
}
