namespace EsosStream.Statistics.Baselines;

/// <summary>A baseline with a failure-free period: max(0, H(age) - location).</summary>
public sealed record Located(Baseline Inner, double Location) : Baseline
{
    public override double Cumulative(double age) => Math.Max(0, Inner.Cumulative(age) - Location);

    public override double LogHazard(double age) =>
        Inner.Cumulative(age) >= Location ? Inner.LogHazard(age) : double.NegativeInfinity;

    public override double AgeAt(double cumulative) => Inner.AgeAt(cumulative + Location);

    public override double Over(double age, double duration) =>
        Inner.Cumulative(age) >= Location ? Inner.Over(age, duration) : Cumulative(age + duration);
}
