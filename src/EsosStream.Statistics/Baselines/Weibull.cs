namespace EsosStream.Statistics.Baselines;

public sealed record Weibull(double Shape, double Scale = 1) : Baseline
{
    public override double Cumulative(double age) => Math.Pow(age / Scale, Shape);

    public override double LogHazard(double age) => Math.Log(Shape / Scale) + LogPower(age / Scale, Shape);

    public override double AgeAt(double cumulative) => Scale * Math.Pow(cumulative, 1 / Shape);
}
