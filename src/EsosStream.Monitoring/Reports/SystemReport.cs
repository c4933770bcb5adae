using System.Text.Json.Serialization;
using EsosStream.Monitoring.Effects;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Forecasts;
using EsosStream.Monitoring.Timelines;

namespace EsosStream.Monitoring.Reports;

/// <summary>A system's state and risk.</summary>
/// <param name="Level">One more than the number of components that are out.</param>
/// <param name="Out">The components that are out, earliest first.</param>
/// <param name="Risk">Its chance of going down. Null while it is stopped.</param>
public sealed record SystemReport(string System, Condition State, int Level, IReadOnlyList<string> Out, Risk? Risk)
{
    /// <summary>
    /// The risk that alerts and rankings go by, where that allows for repairs or for planned work ending. Absent where
    /// they go by the risk's own probability.
    /// </summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public BoundedChance? RiskForAlerts { get; init; }

    /// <summary>How often it fails against a typical system, all else equal.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public BoundedRatio? Factor { get; init; }

    /// <summary>What has happened to it so far.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public SystemRecord? Record { get; init; }

    /// <summary>What each of its components is doing. Absent where all systems and components are alike.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyList<ComponentReport>? Components { get; init; }

    /// <summary>The asset tag of each of its components, if the register gives any.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyDictionary<string, string>? Tags { get; init; }

    /// <summary>Why its state may be other than is shown; null if nothing suggests that.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyList<string>? Doubts { get; init; }

    /// <summary>How many components out take it down. Absent unless it has a design of its own.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public int? FailsAt { get; init; }

    /// <summary>Present where capacities and a demand say when it is down.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public LoadReport? Load { get; init; }

    /// <summary>How much it matters that it is down. Absent where that is 1.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public double? Consequence { get; init; }

    /// <summary>Its place in the ranking of <c>fit</c>, from 1.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public int? Rank { get; init; }

    internal double? RankedRisk => State == Condition.Down ? 1 : RiskForAlerts?.Probability ?? Risk?.Probability;

    /// <summary>Those that are down lead. Those of unknown risk come after the others, and the stopped ones last.</summary>
    public static IOrderedEnumerable<SystemReport> RiskiestFirst(IEnumerable<SystemReport> systems) =>
        systems.OrderByDescending(system =>
            (system.State == Condition.Down, system.RankedRisk, system.Risk is not null, system.Level)
        );

    public static SystemReport Of(Fleet fleet, string name, SystemState state, Risk? risk, SystemHealth health) =>
        new(name, state.Condition, Design.LevelOf(state.OutSet), state.OutNames(fleet), risk)
        {
            RiskForAlerts = state.IsExposed ? risk?.ForAlerts(fleet.Alerts) : null,
            Factor = health.Factor,
            Record = health.Record,
            Consequence = fleet.ConsequenceOf(name) is not 1 and var consequence ? consequence : null,
            Components = fleet.IsPlain && health.Parts.Length == 0 ? null : ComponentReport.AllOf(fleet, state, health),
            Tags = fleet.TagsOf(name),
            Load = LoadReport.Of(state.Design),
            FailsAt = state.Design == fleet.Design ? null : state.Design.FailsAt,
        };
}
