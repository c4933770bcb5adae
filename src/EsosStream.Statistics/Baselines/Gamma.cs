using MathNet.Numerics;
using MathNet.Numerics.RootFinding;

namespace EsosStream.Statistics.Baselines;

public sealed record Gamma(double Shape, double Scale = 1) : Baseline
{
    public override double Cumulative(double age) => CumulativeAt(age / Scale);

    public override double LogHazard(double age)
    {
        double x = age / Scale;
        return (IsFar(x) ? LogFarHazard(x) : LogDensity(x) + CumulativeAt(x)) - Math.Log(Scale);
    }

    public override double AgeAt(double cumulative)
    {
        if (cumulative <= 0 || double.IsPositiveInfinity(cumulative))
        {
            return Math.Max(0, cumulative);
        }

        // The distribution function is at most x^shape / shape!, and the upper tail obeys Bernstein's inequality.
        double least = (Math.Log(-SpecialFunctions.Expm1(-cumulative)) + SpecialFunctions.GammaLn(Shape + 1)) / Shape;
        double most = Math.Log(Shape + Math.Sqrt(2 * Shape * cumulative) + cumulative);
        return Scale
            * Math.Exp(
                least < -40
                    ? least
                    : Brent.FindRoot(Miss, least - 0.01, most + 0.01, accuracy: 1e-14, maxIterations: 200)
            );

        double Miss(double logX) =>
            Math.Log(Math.Max(double.Epsilon, CumulativeAt(Math.Exp(logX)))) - Math.Log(cumulative);
    }

    // The library's lower function rounds a tiny x to 0, and its upper one underflows.
    private double CumulativeAt(double x) =>
        double.IsPositiveInfinity(x) ? x
        : x < 1e-13 ? -SpecialFunctions.Log1p(-Math.Exp((Shape * Math.Log(x)) - SpecialFunctions.GammaLn(Shape + 1)))
        : x < Shape ? -SpecialFunctions.Log1p(-SpecialFunctions.GammaLowerRegularized(Shape, x))
        : IsFar(x) ? LogFarHazard(x) - LogDensity(x)
        : -Math.Log(SpecialFunctions.GammaUpperRegularized(Shape, x));

    private bool IsFar(double x) => x > Shape + (20 * Math.Sqrt(Shape)) + 200;

    private double LogDensity(double x) => LogPower(x, Shape) - x - SpecialFunctions.GammaLn(Shape);

    // Legendre's continued fraction for density / survival, which needs few terms this far out.
    private double LogFarHazard(double x)
    {
        double rest = 0;
        for (int i = 12; i > 0; i--)
        {
            rest = i * (i - Shape) / (x - Shape + (2 * i) + 1 - rest);
        }

        return Math.Log((x - Shape + 1 - rest) / x);
    }
}
