using System.Text.Json.Serialization;
using EsosStream.Engine.Views;
using EsosStream.Formats.Fleets;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Reports;
using EsosStream.Monitoring.Timelines;

namespace EsosStream.Api;

internal sealed record Thresholds(double Horizon, double Warning, double Critical);

internal sealed record SystemCounts(long Healthy, long Degraded, long Down, long Stopped)
{
    /// <summary>Those with nothing out whose tags no longer tell.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public long Unknown { get; init; }
}

/// <param name="Input">The mapping of records that no other claims.</param>
/// <param name="Inputs">All its mappings.</param>
/// <param name="Listed">How many systems its register has.</param>
/// <param name="MixedSizes">Whether any of those has a design of its own.</param>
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
