using EsosStream.Monitoring.Effects;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Signals;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;
using EsosStream.Statistics.Effects;
using EsosStream.Statistics.Repairs;

namespace EsosStream.Monitoring.Forecasts;

/// <summary>What a forecast is asked about: a system as it is or might be, and how far to look ahead.</summary>
/// <param name="Ages">By component, in time units. Empty where they make no difference.</param>
/// <param name="Horizon">In time units.</param>
public sealed record Scenario(Design Design, ComponentSet OutSet, IReadOnlyList<double> Ages, double Horizon)
{
    /// <summary>
    /// What its own record and attributes say of its hazards. Null for a system of which nothing is known.
    /// </summary>
    internal Estimate? Factor { get; init; }

    /// <inheritdoc cref="Effects.SystemHealth.Parts"/>
    internal IReadOnlyList<Estimate> Parts { get; init; } = [];

    /// <inheritdoc cref="Effects.SystemHealth.Condition"/>
    internal SystemCondition? Condition { get; init; }

    /// <summary>The factor on its hazards for having an MTBF of its own.</summary>
    internal double StatedRatio { get; init; } = 1;

    /// <inheritdoc cref="Effects.SystemEffects.Number"/>
    internal int Number { get; init; }

    /// <summary>Null for the trouble that is usual in its fleet.</summary>
    internal RecentTrouble? Trouble { get; init; }

    /// <summary>What comes back, and what is booked to go out. By default, nothing.</summary>
    internal Maintenance Maintenance { get; init; } = Maintenance.None;

    internal Scenario Unrepaired =>
        ReferenceEquals(Maintenance, Maintenance.None) ? this : this with { Maintenance = Maintenance.None };

    /// <summary>Without repairs where the first failure ends the forecast. They would only cost time and precision.</summary>
    internal Scenario Simplest =>
        Design.HasRedundancy || !OutSet.IsEmpty || Maintenance.Bookings.Length > 0 ? this : Unrepaired;

    /// <summary>Whether many systems may have this very scenario, so that its forecast is worth keeping.</summary>
    internal bool IsShared =>
        Ages.Count == 0
        && Parts.Count == 0
        && Condition is null
        && Trouble?.Past is null
        && Maintenance.Bookings.Length == 0;

    /// <summary>Without what only scales its hazards. Null where signals or work make it one of a kind.</summary>
    internal Scenario? Kind =>
        Condition is null && Maintenance.Bookings.Length == 0
            ? new(Design, OutSet, [], Horizon)
            {
                Factor = Factor is { } own ? own with { Log = 0 } : null,
                Maintenance = Maintenance,
            }
            : null;

    public bool IsDown => Design.IsDown(OutSet);

    /// <summary>
    /// A system as it is at a time, over its fleet's horizon. Null if it is stopped, or does not exist.
    /// </summary>
    public static Scenario? Of(Fleet fleet, SystemState state, Instant asOf)
    {
        if (state.Phase is Phase.Stopped or Phase.Unseen)
        {
            return null;
        }

        return new(state.Design, state.OutSet, state.AgesAsOf(fleet, asOf), fleet.Horizon);
    }

    /// <summary>With this component in, as old as it was.</summary>
    public Scenario Repairing(int component) => Repairing(ComponentSet.Empty.With(component));

    public Scenario Repairing(ComponentSet components) =>
        this with
        {
            OutSet = OutSet.Without(components),
            Maintenance = Maintenance.WithBack(components.Mask),
        };

    /// <summary>With these components out for good.</summary>
    public Scenario Losing(ComponentSet components) =>
        this with
        {
            OutSet = OutSet.With(components),
            Maintenance = Maintenance.Without(components.Mask),
        };

    /// <summary>With this component in, and new.</summary>
    public Scenario Replacing(int component) =>
        Repairing(component) with
        {
            Ages = [.. Ages.Select((age, other) => other == component ? 0 : age)],
            Condition = Condition?.Renewing(component),
        };

    public bool Equals(Scenario? other) =>
        other is not null
        && OutSet == other.OutSet
        && Horizon == other.Horizon
        && Factor == other.Factor
        && StatedRatio == other.StatedRatio
        && Number == other.Number
        && Condition == other.Condition
        && Trouble == other.Trouble
        && Design == other.Design
        && Maintenance == other.Maintenance
        && Parts.SequenceEqual(other.Parts)
        && Ages.SequenceEqual(other.Ages);

    public override int GetHashCode() =>
        HashCode.Combine(Design.Fitted, OutSet, Horizon, Factor, Ages.Sum(), StatedRatio, Maintenance);
}
