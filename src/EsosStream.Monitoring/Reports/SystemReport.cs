using System.Text.Json.Serialization;
using EsosStream.Monitoring.Effects;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Forecasts;
using EsosStream.Monitoring.Timelines;

namespace EsosStream.Monitoring.Reports;

/// <param name="Out">Earliest first.</param>
/// <param name="Risk">Null when the system is stopped.</param>
public sealed record SystemReport(string System, Condition State, int Level, IReadOnlyList<string> Out, Risk? Risk)
{
    /// <summary>How often it fails against a typical system, all else equal.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public BoundedRatio? Factor { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public SystemRecord? Record { get; init; }

    public static SystemReport Of(Fleet fleet, string name, SystemState state, Risk? risk, Standing standing) =>
        new(name, state.ConditionIn(fleet), Design.LevelOf(state.OutSet), state.OutNames(fleet), risk)
        {
            Factor = standing.Factor,
            Record = standing.Record,
        };
}
