using EsosStream.Monitoring.Alerts;
using EsosStream.Monitoring.Decisions;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Forecasts;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;
using EsosStream.Storage.Fleets;

namespace EsosStream.Engine.Fleets;

/// <summary>
/// Which systems may share one forecast with all that have the same components out. It is the one decision behind the
/// shortcuts of judging, sweeps and ranking. Any other system has a risk of its own, which is stored when it is judged.
/// </summary>
/// <remarks>
/// It names no feature: whatever adds to <see cref="Advisor.DependsOn"/> ends the sharing.
/// </remarks>
internal sealed class RiskSharing
{
    /// <summary>Bounds the forecasts of one request or sweep. Each costs more with more components.</summary>
    private const int Budget = 4096;

    private readonly Lazy<Dictionary<ComponentSet, Assessment>> risks;

    public RiskSharing(Fleet fleet, Advisor advisor, Instant asOf, IEnumerable<StateGroup> groups)
    {
        SystemState[] states =
        [
            .. groups
                .Select(group => group.ToState(fleet.Design))
                .Where(state => state.IsExposed)
                .DistinctBy(state => state.OutSet),
        ];
        IsOn =
            advisor.DependsOn == RiskInputs.None
            && fleet.OwnDesigns.Count == 0
            && states.Length * fleet.Components.Count <= Budget;
        var rules = new SystemRules(fleet, new(Now: default, asOf));
        risks = new(() =>
            IsOn
                ? states.ToDictionary(state => state.OutSet, state => rules.AssessBriefly(advisor, state, health: null))
                : []
        );
    }

    /// <summary>Whether any of the fleet's systems share.</summary>
    public bool IsOn { get; }

    /// <summary>The risks that are shared, by the components that are out. They are forecast when first asked for.</summary>
    public IReadOnlyDictionary<ComponentSet, Assessment> Risks => risks.Value;

    /// <summary>An outage with a stated end makes a system's alerts move with time, even while it is down.</summary>
    public static bool AwaitsEnd(SystemState state) => state.Bounded.Length > 0 && state.Phase != Phase.Stopped;

    public bool Covers(SystemState state) => IsOn && !AwaitsEnd(state);
}
