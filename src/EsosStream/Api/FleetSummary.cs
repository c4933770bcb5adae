using System.Text.Json.Serialization;
using EsosStream.Engine.Views;
using EsosStream.Formats.Fleets;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Reports;
using EsosStream.Monitoring.Timelines;

namespace EsosStream.Api;

/// <summary>When <c>SystemAtRisk</c> fires.</summary>
/// <param name="Horizon">How far a risk looks ahead, in time units.</param>
/// <param name="Warning">The risk at which it is a warning.</param>
/// <param name="Critical">The risk at which it is critical.</param>
internal sealed record Thresholds(double Horizon, double Warning, double Critical);

/// <summary>How many systems are in each state.</summary>
/// <param name="Healthy">Those with every component in.</param>
/// <param name="Degraded">Those that are up with something out.</param>
/// <param name="Down">Those that are down.</param>
/// <param name="Stopped">Those that are switched off or retired.</param>
internal sealed record SystemCounts(long Healthy, long Degraded, long Down, long Stopped)
{
    /// <summary>Those with nothing out whose tags no longer tell.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public long Unknown { get; init; }
}

/// <summary>A fleet's settings, and its systems by state.</summary>
/// <param name="Components">The positions in a system.</param>
/// <param name="Turns">Which components run where some stand by.</param>
/// <param name="Dormancy">How fast a component wears while it stands by, from 0 to 1.</param>
/// <param name="Listed">How many systems its register has.</param>
/// <param name="MixedSizes">Whether any of those has a design of its own.</param>
/// <param name="Clock">Whether its results are as of now, or as of its latest event.</param>
/// <param name="TimeZone">The zone of times without an offset.</param>
/// <param name="Input">The mapping of records that no other claims.</param>
/// <param name="Inputs">All its mappings.</param>
/// <param name="Alerts">Its horizon and thresholds.</param>
/// <param name="Events">How many events it has stored.</param>
/// <param name="LastReceived">When its last event or heartbeat arrived.</param>
/// <param name="Systems">How many of its systems are in each state.</param>
internal sealed record FleetSummary(
    string Fleet,
    IReadOnlyList<string> Components,
    int FailsAt,
    int? Duty,
    Turns Turns,
    double Dormancy,
    int Listed,
    bool MixedSizes,
    TimeUnit TimeUnit,
    FleetClock Clock,
    bool OrderRestricted,
    string TimeZone,
    InputMapping Input,
    IReadOnlyList<InputMapping> Inputs,
    Thresholds Alerts,
    DateTime AsOf,
    long Events,
    DateTime? LastReceived,
    SystemCounts Systems
)
{
    /// <summary>Present where capacities and a demand say when it is down.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public LoadReport? Load { get; init; }

    public static FleetSummary Of(FleetOverview overview, InputMappings input)
    {
        Fleet fleet = overview.Fleet;
        IReadOnlyDictionary<Condition, long> systems = overview.Systems;
        return new(
            fleet.Name,
            fleet.Components,
            fleet.Design.FailsAt,
            fleet.Design.Duty,
            fleet.Design.Turns,
            fleet.Design.Dormancy,
            fleet.Systems.Count,
            fleet.OwnDesigns.Count > 0,
            fleet.TimeUnit,
            fleet.Clock,
            fleet.OrderRestricted,
            fleet.TimeZone,
            input.General,
            input.All,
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
            {
                Unknown = systems[Condition.Unknown],
            }
        )
        {
            Load = LoadReport.Of(fleet.Design),
        };
    }
}
