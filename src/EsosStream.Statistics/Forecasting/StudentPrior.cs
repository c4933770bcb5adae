using MathNet.Numerics.Distributions;

namespace EsosStream.Statistics.Forecasting;

/// <summary>Student's t, as a normal whose precision is drawn too, with tails that a wide normal damps at last.</summary>
/// <param name="Widest">The standard deviation of that normal.</param>
internal sealed record StudentPrior(double Scale, double Freedom, double Widest)
{
    public double Centre { get; init; }

    /// <param name="factor">Multiplies the square of the scale.</param>
    public double Precision(Random random, double deviation, double factor) =>
        Gamma.Sample(random, (Freedom + 1) / 2, ((Freedom * Scale * Scale * factor) + (deviation * deviation)) / 2);

    public double Damped(double precision) => precision + (1 / (Widest * Widest));

    public double Draw(Random random, double factor)
    {
        double standard = Normal.Sample(random, 0, 1);
        double precision = Gamma.Sample(random, Freedom / 2, Freedom * Scale * Scale * factor / 2);
        return Centre + (standard / Math.Sqrt(Damped(precision)));
    }
}
