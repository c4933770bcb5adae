using EsosStream.Engine.Views;
using EsosStream.Formats.Fleets;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Timelines;

namespace EsosStream.Api;

internal sealed record Thresholds(double Horizon, double Warning, double Critical);

internal sealed record SystemCounts(long Healthy, long Degraded, long Down, long Stopped);

internal sealed record FleetSummary(
    string Fleet,
    IReadOnlyList<string> Components,
    int FailsAt,
    TimeUnit TimeUnit,
    FleetClock Clock,
    bool OrderRestricted,
    string TimeZone,
    InputMapping Input,
    Thresholds Alerts,
    DateTime AsOf,
    long Events,
    DateTime? LastReceived,
    SystemCounts Systems
)
{
    public static FleetSummary Of(FleetOverview overview, InputMapping input)
    {
        Fleet fleet = overview.Fleet;
        IReadOnlyDictionary<Condition, long> systems = overview.Systems;
        return new(
            fleet.Name,
            fleet.Components,
            fleet.Design.FailsAt,
            fleet.TimeUnit,
            fleet.Clock,
            fleet.OrderRestricted,
            fleet.TimeZone,
            input,
            new(fleet.Horizon, fleet.Alerts.Warning, fleet.Alerts.Critical),
            overview.AsOf,
            overview.Events,
            overview.LastReceived,
            new(
                systems[Condition.Healthy],
                systems[Condition.Degraded],
                systems[Condition.Down],
                systems[Condition.Stopped]
            )
        );
    }
}
