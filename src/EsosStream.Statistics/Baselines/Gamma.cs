using MathNet.Numerics;
using MathNet.Numerics.RootFinding;

namespace EsosStream.Statistics.Baselines;

public sealed record Gamma(double Shape, double Scale = 1) : Baseline
{
    // The library's lower function rounds an x below this to 0.
    private const double TinyX = 1e-13;

    // Below this ln x, the lower bound on the distribution function is exact to rounding.
    private const double TinyLogX = -40;

    public override double Cumulative(double age) => CumulativeAt(age / Scale);

    public override double LogHazard(double age)
    {
        double x = age / Scale;
        double unscaled = IsFar(x) ? LogFarHazard(x) : LogDensity(x) + CumulativeAt(x);
        return unscaled - Math.Log(Scale);
    }

    public override double AgeAt(double cumulative)
    {
        if (cumulative <= 0 || double.IsPositiveInfinity(cumulative))
        {
            return Math.Max(0, cumulative);
        }

        // The distribution function is at most x^shape / shape!, and the upper tail obeys Bernstein's inequality.
        double least = (Math.Log(-SpecialFunctions.Expm1(-cumulative)) + SpecialFunctions.GammaLn(Shape + 1)) / Shape;
        if (least < TinyLogX)
        {
            return Scale * Math.Exp(least);
        }

        double most = Math.Log(Shape + Math.Sqrt(2 * Shape * cumulative) + cumulative);

        double root = Brent.FindRoot(Miss, least - 0.01, most + 0.01, accuracy: 1e-14, maxIterations: 200);
        return Scale * Math.Exp(root);

        double Miss(double logX) =>
            Math.Log(Math.Max(double.Epsilon, CumulativeAt(Math.Exp(logX)))) - Math.Log(cumulative);
    }

    private double CumulativeAt(double x)
    {
        if (double.IsPositiveInfinity(x))
        {
            return x;
        }

        if (x < TinyX)
        {
            double failed = Math.Exp((Shape * Math.Log(x)) - SpecialFunctions.GammaLn(Shape + 1));
            return -SpecialFunctions.Log1p(-failed);
        }

        if (x < Shape)
        {
            return -SpecialFunctions.Log1p(-SpecialFunctions.GammaLowerRegularized(Shape, x));
        }

        // The library's upper function underflows in the far tail.
        return IsFar(x) ? LogFarHazard(x) - LogDensity(x) : -Math.Log(SpecialFunctions.GammaUpperRegularized(Shape, x));
    }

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
