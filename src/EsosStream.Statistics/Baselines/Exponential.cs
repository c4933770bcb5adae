namespace EsosStream.Statistics.Baselines;

public sealed record Exponential(double Rate = 1) : Baseline
{
    public override double? ConstantRate => Rate;

    public override double Cumulative(double age) => Rate * age;

    public override double LogHazard(double age) => Math.Log(Rate);

    public override double AgeAt(double cumulative) => cumulative / Rate;

    public override double Over(double age, double duration) => Rate * duration;
}
