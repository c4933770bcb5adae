using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;

namespace EsosStream.Monitoring.Backtesting;

/// <summary>
/// A forecast with repairs, the one without them at the same moment, and whether the system went down.
/// </summary>
internal readonly record struct RepairOutcome(double Forecast, double WithoutRepairs, bool WentDown);

/// <summary>
/// One system's forecasts with repairs. No repair cuts these short, so each is simply held against what happened. One
/// is followed at a time for each number of components out, whatever comes of it.
/// </summary>
internal sealed class RepairTrials(Fleet fleet, List<RepairOutcome> outcomes)
{
    private readonly Dictionary<int, (Instant EndsAt, RepairOutcome Outcome)> open = [];
    private bool hasFallen;

    /// <param name="unrepaired">The forecast without repairs; null if none can be made now.</param>
    public void Look(SystemState state, Instant now, double? unrepaired, SystemForecasts forecasts)
    {
        Pass(now);
        hasFallen &= state.Condition == Condition.Down;
        if (!state.IsExposed && !hasFallen)
        {
            // It was stopped, or taken down by work of which the forecasts knew nothing.
            open.Clear();
        }

        if (
            unrepaired is { } without
            && !open.ContainsKey(state.OutCount)
            && forecasts.WithRepairs(state, now, without) is { } outcome
        )
        {
            open[state.OutCount] = (now + fleet.DurationOf(fleet.Horizon), outcome);
        }
    }

    /// <summary>A failure has taken it down. That may be mended at its own instant, so that no look finds it so.</summary>
    public void GoDown()
    {
        hasFallen = true;
        foreach (int key in open.Keys.ToList())
        {
            open[key] = open[key] with { Outcome = open[key].Outcome with { WentDown = true } };
        }
    }

    /// <summary>Scores those whose horizons have passed.</summary>
    public void Pass(Instant now)
    {
        foreach ((int key, (Instant endsAt, RepairOutcome outcome)) in open)
        {
            if (endsAt < now)
            {
                outcomes.Add(outcome);
                open.Remove(key);
            }
        }
    }
}
