using MathNet.Numerics.LinearAlgebra;

namespace EsosStream.Statistics.Effects;

/// <summary>One way in which rates may follow the date.</summary>
/// <param name="Odds">Before the data, against drifting.</param>
internal sealed record Course(double Odds, Matrix<double> Pattern);

/// <summary>Covariances of curves over bands, each with a mean variance of about 1.</summary>
internal static class Curves
{
    private const double OddsOfSeason = 0.3;
    private const double OddsOfStep = 0.3;

    // No season and no step is exact.
    private const double ShareOfDrift = 0.04;

    /// <summary>
    /// A random walk and a line. The walk alone would flatten a steady rise at both ends, and leave some of it to pass
    /// for load sharing.
    /// </summary>
    /// <param name="trend">Where on the line each band lies.</param>
    public static Matrix<double> Drifting(double[] trend) =>
        Drifting([.. trend.Select((_, band) => (double)band)], trend);

    // The last term is the present, half a step on from the last band.
    public static Matrix<double> DriftingDates(Block dates)
    {
        double[] places = [.. Enumerable.Range(0, dates.Count).Select(band => Math.Min(band, dates.Count - 1.5))];
        return Drifting(places, places);
    }

    /// <summary>Drift, a single step, and a yearly wave if the terms have seasons.</summary>
    /// <param name="curve">A first fit of the dates' terms, which says where a step would be.</param>
    public static IEnumerable<Course> Courses(Terms terms, Vector<double> curve)
    {
        Matrix<double> drift = DriftingDates(terms.Dates);
        Matrix<double> Mostly(Matrix<double> pattern) => ((1 - ShareOfDrift) * pattern) + (ShareOfDrift * drift);

        yield return new(1, drift);

        int places = curve.Count - 2;
        double[] step = Enumerable
            .Range(1, places)
            .Select(first => StepAt(first, curve.Count))
            .MaxBy(step => Math.Abs(curve * Vector<double>.Build.Dense(step)))!;
        yield return new(OddsOfStep / places, Mostly(Outer(step)));

        if (terms.Seasons is [double[] sines, double[] cosines])
        {
            yield return new(OddsOfSeason, Mostly(Outer(sines) + Outer(cosines)));
        }
    }

    private static Matrix<double> Drifting(double[] places, double[] trend)
    {
        Matrix<double> walk = Square(places.Length, (row, column) => Math.Min(places[row], places[column]));
        return (Standardised(walk) + Standardised(Outer(trend))) / 2;
    }

    // With a mean of 0 and a variance of 1.
    private static double[] StepAt(int first, int count)
    {
        double after = Math.Sqrt((double)first / (count - first));
        return [.. Enumerable.Range(0, count).Select(band => band < first ? -1 / after : after)];
    }

    /// <summary>The covariance about the curve's own mean, scaled to a mean variance of 1.</summary>
    private static Matrix<double> Standardised(Matrix<double> covariance)
    {
        int count = covariance.RowCount;
        Vector<double> means = covariance.RowSums() / count;
        double mean = means.Sum() / count;
        Matrix<double> centred = Square(count, (row, column) =>
            covariance[row, column] - means[row] - means[column] + mean
        );
        return centred * (count / centred.Trace());
    }

    private static Matrix<double> Outer(double[] values) =>
        Square(values.Length, (row, column) => values[row] * values[column]);

    private static Matrix<double> Square(int count, Func<int, int, double> entry) =>
        Matrix<double>.Build.Dense(count, count, entry);
}
