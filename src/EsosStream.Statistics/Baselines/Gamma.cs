using MathNet.Numerics;

namespace EsosStream.Statistics.Baselines;

public sealed record Gamma(double Shape, double Scale = 1) : Baseline
{
    public override double Cumulative(double age) => -Math.Log(SpecialFunctions.GammaUpperRegularized(Shape, age / Scale));

    public override double LogHazard(double age) =>
        ((Shape - 1) * Math.Log(age / Scale)) - (age / Scale) - SpecialFunctions.GammaLn(Shape) - Math.Log(Scale) + Cumulative(age);

    public override double AgeAt(double cumulative) =>
        Scale * SpecialFunctions.GammaLowerRegularizedInv(Shape, 1 - Math.Exp(-cumulative));
}
