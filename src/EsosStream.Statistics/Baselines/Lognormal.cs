using MathNet.Numerics;
using MathNet.Numerics.RootFinding;

namespace EsosStream.Statistics.Baselines;

public sealed record Lognormal(double Mu, double Sigma) : Baseline
{
    // The normal tail underflows at 38 deviations. From here on its asymptotic series is exact to rounding.
    private const double FarTail = 30;

    // Beyond this cumulative hazard, the survival function is too near underflow to invert.
    private const double FarCumulative = 500;

    public override double Cumulative(double age) => CumulativeAt(Standard(age));

    public override double LogHazard(double age)
    {
        if (age <= 0)
        {
            return double.NegativeInfinity;
        }

        double z = Standard(age);
        double standard = z < FarTail ? CumulativeAt(z) - (z * z / 2) - Constants.LogSqrt2Pi : LogFarHazard(z);
        return standard - Math.Log(age * Sigma);
    }

    public override double AgeAt(double cumulative) => Math.Exp(Mu + (Sigma * DeviationAt(cumulative)));

    private static double CumulativeAt(double z) =>
        z switch
        {
            < 0 => -SpecialFunctions.Log1p(-SpecialFunctions.Erfc(-z / Constants.Sqrt2) / 2),
            < FarTail => -Math.Log(SpecialFunctions.Erfc(z / Constants.Sqrt2) / 2),
            _ => (z * z / 2) + Constants.LogSqrt2Pi + LogFarHazard(z),
        };

    private static double DeviationAt(double cumulative) =>
        cumulative switch
        {
            < Constants.Ln2 => -Constants.Sqrt2 * SpecialFunctions.ErfcInv(-2 * SpecialFunctions.Expm1(-cumulative)),
            < FarCumulative or double.PositiveInfinity => Constants.Sqrt2
                * SpecialFunctions.ErfcInv(2 * Math.Exp(-cumulative)),
            _ => FarDeviation(cumulative),
        };

    // The logarithm of the standard normal's hazard, from the series of Mills' ratio.
    private static double LogFarHazard(double z) =>
        Math.Log(z / Polynomial.Evaluate(1 / (z * z), 1, -1, 3, -15, 105, -945, 10395));

    private static double FarDeviation(double cumulative) =>
        Brent.FindRoot(
            z => Math.Log(CumulativeAt(z) / cumulative),
            Math.Sqrt(cumulative),
            2 * Math.Sqrt(cumulative),
            accuracy: 1e-14,
            maxIterations: 200
        );

    private double Standard(double age) => (Math.Log(age) - Mu) / Sigma;
}
