using System.Text.Json.Serialization;
using EsosStream.Monitoring.Fleets;

namespace EsosStream.Monitoring.Forecasts;

/// <summary>The chance that a system is down within the horizon, if it keeps running and nothing is repaired.</summary>
/// <param name="Horizon">How far it looks ahead, in time units.</param>
/// <param name="AtEstimates">The risk with the estimates taken as exact. Null if one that it needs is null.</param>
/// <param name="Probability">
/// The risk, averaged over what is not known about the hazards. Null when nothing is known.
/// </param>
public sealed record Risk(double Horizon, double? AtEstimates, double? Probability, double? Lower, double? Upper)
{
    /// <summary>Why there is no probability, or what it rests on where the data are silent.</summary>
    public string? Reason { get; init; }

    /// <summary>
    /// If repairs take as long as they have in this fleet, and work ends on time. Null before its first repair.
    /// </summary>
    public BoundedChance? WithRepairs { get; init; }

    /// <summary>
    /// If the planned work in hand ends on time, and nothing else is repaired. Null without such work.
    /// </summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public BoundedChance? AsPlanned { get; init; }

    /// <summary>Null unless the states are so many that the risk at the estimates was simulated.</summary>
    public SimulationError? SimulationError { get; init; }

    /// <summary>
    /// The mean time until the system is down, in time units: 0 when it is, null when unknown or unbounded.
    /// </summary>
    public double? ExpectedTimeToFailure { get; init; }

    /// <summary>The component that is most likely to fail next.</summary>
    public NextFailure? NextFailure { get; init; }

    /// <summary>One for each component that is out, the best first. Empty when nothing is known.</summary>
    public IReadOnlyList<Repair> Repairs { get; init; } = [];

    /// <summary>One for each component that is in. Empty when the system is down, or nothing is known.</summary>
    public IReadOnlyList<ComponentRisk> Components { get; init; } = [];

    /// <summary>What sets this system apart, largest first.</summary>
    public IReadOnlyList<Driver> Drivers { get; init; } = [];

    /// <summary>The figure that alerts go by; null if that is <see cref="Probability"/>.</summary>
    public BoundedChance? ForAlerts(AlertSettings settings) => settings.GoBy(() => WithRepairs, () => AsPlanned);
}

/// <summary>A chance with its bounds.</summary>
/// <param name="Probability">The chance, from 0 to 1.</param>
public sealed record BoundedChance(double Probability, double Lower, double Upper);

/// <summary>The standard errors of figures that were simulated.</summary>
/// <param name="AtEstimates">That of the risk at the estimates.</param>
/// <param name="Probability">It is always null, because the mean risk is never simulated.</param>
public sealed record SimulationError(double? AtEstimates, double? Probability);

/// <summary>The component most likely to fail next, and the chance that it is the one.</summary>
/// <param name="Probability">That chance.</param>
public sealed record NextFailure(string Component, double Probability);

/// <summary>The chance that a component fails within the horizon, if the others stay as they are.</summary>
/// <param name="Probability">That chance.</param>
public sealed record ComponentRisk(string Component, double Probability);

/// <summary>The system's risk if this component came back now.</summary>
/// <param name="Probability">With the component as old as it was.</param>
/// <param name="IfReplaced">With a new one; null where age makes no difference.</param>
public sealed record Repair(string Component, double Probability, double? IfReplaced);
