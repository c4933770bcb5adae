using MathNet.Numerics.LinearAlgebra;

namespace EsosStream.Statistics.Effects;

/// <summary>Newton's method on the coefficients, for given variances. Each search starts where the last one ended.</summary>
internal sealed class ModeFinder(Terms terms, IReadOnlyList<SystemCells> systems, CancellationToken cancellation)
{
    private const int MostSteps = 60;
    private const int MostHalvings = 20;
    private const double LongestStep = 3;

    // In log-likelihood. The step that would gain less is still taken, which leaves about the square of this.
    private const double SmallGain = 0.005;

    private Vector<double> start = Vector<double>.Build.Dense(terms.CoefficientCount);

    /// <param name="spread">Of the systems' log factors.</param>
    public (Quadratic Likelihood, Peak Peak) Find(Vector<double> penalty, double spread)
    {
        Quadratic here = Evaluate(start, spread);
        Peak peak = here.PeakUnder(penalty);
        for (int count = 0; count < MostSteps; count++)
        {
            Vector<double> step = peak.Mode - here.At;
            double gain = (here.Gradient - penalty.PointwiseMultiply(here.At)) * step / 2;
            if (gain < SmallGain || Climb(here, step, penalty, spread) is not { } higher)
            {
                break;
            }

            here = higher;
            peak = here.PeakUnder(penalty);
        }

        start = peak.Mode;
        return (here, peak);
    }

    /// <summary>Null if no part of the step leads up.</summary>
    private Quadratic? Climb(Quadratic from, Vector<double> step, Vector<double> penalty, double spread)
    {
        double share = Math.Min(1, LongestStep / terms.LengthOf(step));
        for (int count = 0; count < MostHalvings; count++, share /= 2)
        {
            Quadratic next = Evaluate(from.At + (share * step), spread);
            if (next.HeightUnder(penalty) > from.HeightUnder(penalty))
            {
                return next;
            }
        }

        return null;
    }

    private Quadratic Evaluate(Vector<double> values, double spread)
    {
        cancellation.ThrowIfCancellationRequested();
        var sum = new LikelihoodSum(terms, values, spread);
        foreach (SystemCells system in systems)
        {
            sum.Add(system);
        }

        return sum.ToQuadratic();
    }
}
