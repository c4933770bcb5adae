namespace EsosStream.Statistics.Baselines;

public sealed record Weibull(double Shape, double Scale = 1) : Baseline
{
    public override double Cumulative(double age) => Math.Pow(age / Scale, Shape);

    public override double LogHazard(double age) => Math.Log(Shape / Scale) + ((Shape - 1) * Math.Log(age / Scale));

    public override double AgeAt(double cumulative) => Scale * Math.Pow(cumulative, 1 / Shape);

    public override double Over(double age, double duration)
    {
        // A short stretch late in life would cancel to nothing in the difference, so it takes the series.
        double x = duration / age;
        return x * Math.Max(1, Shape) < 1e-5
            ? Cumulative(age) * Shape * x * (1 + ((Shape - 1) * x / 2 * (1 + ((Shape - 2) * x / 3))))
            : base.Over(age, duration);
    }
}
