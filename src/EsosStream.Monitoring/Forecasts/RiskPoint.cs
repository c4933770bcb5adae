namespace EsosStream.Monitoring.Forecasts;

/// <summary>The risk over one horizon.</summary>
/// <param name="Horizon">How far it looks ahead, in time units.</param>
/// <param name="Probability">The chance of going down by then, if nothing is repaired.</param>
public sealed record RiskPoint(double Horizon, double? Probability, double? Lower, double? Upper)
{
    private static readonly double[] HorizonShares = [0.05, 0.125, 0.25, 0.5, 0.75, 1, 1.25, 1.5, 2, 2.5, 3];

    /// <summary>The risk at horizons up to three times the scenario's.</summary>
    public static RiskPoint[] CurveOf(Forecaster forecaster, Scenario scenario) =>
        Array.ConvertAll(HorizonShares, share =>
            forecaster.PointAt(scenario with { Horizon = share * scenario.Horizon })
        );
}
