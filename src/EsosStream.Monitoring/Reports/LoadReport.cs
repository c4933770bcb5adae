using EsosStream.Monitoring.Fleets;

namespace EsosStream.Monitoring.Reports;

/// <summary>A system is down while the components that are in cannot meet the demand.</summary>
/// <param name="Capacities">What each component can carry.</param>
/// <param name="Demand">What they must carry together.</param>
public sealed record LoadReport(IReadOnlyDictionary<string, double> Capacities, double Demand)
{
    /// <summary>Null where only the number of components out matters.</summary>
    public static LoadReport? Of(Design design) =>
        design.Load is { } load
            ? new(design.LineUp.ToDictionary(one => design.Components[one], one => load.Capacities[one]), load.Demand)
            : null;
}
