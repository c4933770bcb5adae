using System.Text.Json.Serialization;
using EsosStream.Monitoring.Effects;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Timelines;

namespace EsosStream.Monitoring.Reports;

public enum ComponentState
{
    Running,

    /// <summary>It runs for a share of the time, and no event says when.</summary>
    Turns,
    Standby,
    Out,

    /// <summary>It is in, but its system is stopped or down.</summary>
    Off,
}

/// <summary>What one component of a system is doing, and why.</summary>
/// <param name="State">
/// What it is doing. With <c>turns</c> it runs part of the time, and with <c>off</c> its system is not running.
/// </param>
/// <param name="Reason">Why, in a sentence.</param>
public sealed record ComponentReport(string Component, ComponentState State, string Reason)
{
    /// <summary>When it went out.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public Moment? Since { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? Tag { get; init; }

    /// <summary>How often it fails against the same component of a typical system, where parts differ.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public BoundedRatio? Factor { get; init; }

    /// <summary>In the order of the system's line-up.</summary>
    public static ComponentReport[] AllOf(Fleet fleet, SystemState state, SystemHealth health) =>
        [.. state.Design.LineUp.Select(component => Of(fleet, state, health, component))];

    private static ComponentReport Of(Fleet fleet, SystemState state, SystemHealth health, int component)
    {
        ComponentOutage? outage = state.IsOut(component) ? health.Outages.ElementAtOrDefault(component) : null;
        (ComponentState doing, string reason) = state.IsOut(component)
            ? (ComponentState.Out, WhyOut(outage?.Cause))
            : WhileIn(state, component);
        return new(fleet.Components[component], doing, reason)
        {
            Since = outage is { Since: var since } ? new(since, fleet.Elapsed) : null,
            Tag = fleet.TagOf(health.System, component),
            Factor = health.FactorOf(component),
        };
    }

    private static string WhyOut(OutageCause? cause) =>
        cause switch
        {
            OutageCause.Failed => "It failed.",
            OutageCause.FailedToStart => "It failed to start when it was called on.",
            OutageCause.Removed => "It was taken out of service.",
            _ => "An event that came late took it out.",
        };

    private static (ComponentState, string Reason) WhileIn(SystemState state, int component)
    {
        Design design = state.Design;
        if (!state.IsExposed)
        {
            return (
                ComponentState.Off,
                $"It is ready, but the system is {(state.Phase == Phase.Stopped ? "stopped" : "down")}."
            );
        }

        int inCount = state.InSet.Count;
        return (design.Turns, design.ShareOf(component, state.OutSet, state.Idle)) switch
        {
            (Turns.Reported, 0) => (ComponentState.Standby, "It was last reported idle."),
            (Turns.Reported, _) => (ComponentState.Running, "It is in service, and not reported idle."),
            _ when design.OnlyStandsBy => (ComponentState.Standby, "It runs only when it is called."),
            (_, 0) => (ComponentState.Standby, "It is a spare, and starts when it is needed."),
            (_, < 1) => (
                ComponentState.Turns,
                $"It takes turns: {design.Duty} of {inCount} {(design.Duty == 1 ? "runs" : "run")} at a time."
            ),
            _ when !design.HasStandby => (ComponentState.Running, "It is in service."),
            _ when inCount <= design.Duty => (ComponentState.Running, "It is needed, because no spare is left."),
            _ => (ComponentState.Running, "It is on duty."),
        };
    }
}
