using EsosStream.Monitoring.Effects;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;

namespace EsosStream.Monitoring.Backtesting;

/// <summary>How soon after a component goes out a backtest scores a failure as having come with it.</summary>
internal static class TogetherLength
{
    // A life table takes a common cause to need no time.
    private const double LargestShareOfHorizon = 0.05;

    /// <summary>Zero, which still joins ties, where failures come that close only by chance.</summary>
    /// <remarks>It may look at the whole log, since no forecast depends on it.</remarks>
    public static Duration Of(FleetHistory history)
    {
        Fleet fleet = history.Fleet;
        Duration longest = fleet.DurationOf(fleet.Horizon) * LargestShareOfHorizon;
        var causes = new CommonCauseCounts(fleet, Duration.Min(fleet.DurationOf(fleet.Effects.Together), longest));
        history.Replay(causes);
        return causes is { IsCrowded: true, IsChance: true } ? Duration.Zero : causes.Window;
    }
}
