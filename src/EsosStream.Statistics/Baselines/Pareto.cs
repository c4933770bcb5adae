using MathNet.Numerics;

namespace EsosStream.Statistics.Baselines;

public sealed record Pareto(double Scale = 1) : Baseline
{
    public override double Cumulative(double age) => age > Scale ? Math.Log(age / Scale) : 0;

    public override double LogHazard(double age) => age >= Scale ? -Math.Log(age) : double.NegativeInfinity;

    public override double AgeAt(double cumulative) => Scale * Math.Exp(cumulative);

    public override double Over(double age, double duration) =>
        age >= Scale ? SpecialFunctions.Log1p(duration / age) : Cumulative(age + duration);
}
