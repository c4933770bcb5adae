namespace EsosStream.Statistics.Forecasting;

/// <summary>A system whose hazards are all a known multiple of what its other circumstances give.</summary>
internal sealed class Scaled(ICircumstances? others, double ratio, int components, int levels) : ICircumstances
{
    public CommonCauses? CommonCauses => others?.CommonCauses;

    public Scaling Typical => others?.Typical ?? Ones(1);

    public bool Varies => others?.Varies == true;

    public Scaling Draws(IReadOnlyList<double> ages, double horizon) =>
        others?.Draws(ages, horizon) ?? Ones(Scaling.Draws);

    public double Factor(int component, double age, double ahead, double duration, double pace) =>
        ratio * (others?.Factor(component, age, ahead, duration, pace) ?? 1);

    private Scaling Ones(int draws)
    {
        double[] ones = [.. Enumerable.Repeat(1.0, draws)];
        return new([.. Enumerable.Repeat(ones, components)], [.. Enumerable.Repeat(ones, levels)]);
    }
}
