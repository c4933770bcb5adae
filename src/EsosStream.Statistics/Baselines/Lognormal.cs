using MathNet.Numerics;

namespace EsosStream.Statistics.Baselines;

public sealed record Lognormal(double Mu, double Sigma) : Baseline
{
    public override double Cumulative(double age) => -Math.Log(SpecialFunctions.Erfc(Standard(age) / Constants.Sqrt2) / 2);

    public override double LogHazard(double age) =>
        (-Standard(age) * Standard(age) / 2) - Math.Log(age * Sigma * Constants.Sqrt2Pi) + Cumulative(age);

    public override double AgeAt(double cumulative) =>
        Math.Exp(Mu + (Sigma * Constants.Sqrt2 * SpecialFunctions.ErfcInv(2 * Math.Exp(-cumulative))));

    private double Standard(double age) => (Math.Log(age) - Mu) / Sigma;
}
