using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Timelines;
using EsosStream.Statistics.Baselines;
using EsosStream.Statistics.Estimation;

namespace EsosStream.Monitoring.Forecasts;

/// <summary>Forecasts for a fleet's systems from one snapshot of its statistics. Safe to share between threads.</summary>
public sealed class Forecaster
{
    private readonly Fleet fleet;

    private Forecaster(Fleet fleet) => this.fleet = fleet;

    public static Forecaster Create(Fleet fleet, IReadOnlyList<Baseline> baselines, TallyTable tallies) =>
        baselines.Count == tallies.Components ? new(fleet) : throw new ArgumentException("Each component needs one baseline.", nameof(baselines));

    /// <summary>Null when the system is stopped.</summary>
    public Risk? Forecast(SystemState state, double asOf, double? horizon = null) => state.ConditionIn(fleet) switch
    {
        _ when double.IsNaN(asOf) => throw new ArgumentOutOfRangeException(nameof(asOf)),
        Condition.Stopped => null,
        Condition.Down => new(horizon ?? fleet.Horizon, 1, 1, 1, 1),
        _ => new(horizon ?? fleet.Horizon, null, null, null, null),
    };

    public double? Probability(SystemState state, double asOf) => Forecast(state, asOf)?.Probability;
}
