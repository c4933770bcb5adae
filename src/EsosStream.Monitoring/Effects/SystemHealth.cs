using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Forecasts;
using EsosStream.Monitoring.Reports;
using EsosStream.Monitoring.Signals;
using EsosStream.Monitoring.Timelines;
using EsosStream.Statistics.Effects;

namespace EsosStream.Monitoring.Effects;

/// <summary>What a system's own history says of it at one time.</summary>
/// <param name="Ages">By component, in time units.</param>
public sealed record SystemHealth(string System, SystemState State, IReadOnlyList<double> Ages, SystemRecord Record)
{
    /// <summary>Against a typical system; null unless the fleet's model gives systems factors.</summary>
    public BoundedRatio? Factor => Factors is null ? null : BoundedRatio.Of(Factors.Of(Count).Log);

    internal SystemFactors? Factors { get; init; }

    internal SystemCount Count { get; init; }

    internal Weighted[] Covariates { get; init; } = [];

    /// <summary>By component, against its usual share of the system's failures; empty if all have that.</summary>
    internal Estimate[] Parts { get; init; } = [];

    /// <summary>Null unless some of its signals are known, and tell of failure.</summary>
    internal SystemCondition? Condition { get; init; }

    /// <summary>Null unless recent trouble matters in its fleet.</summary>
    internal RecentTrouble? Trouble { get; init; }

    /// <inheritdoc cref="RecordSoFar.Outages"/>
    internal IReadOnlyList<ComponentOutage?> Outages { get; init; } = [];

    /// <summary>The few largest, of those that bear on the system or on these components.</summary>
    internal Driver[] Drivers(Fleet fleet, ComponentSet components)
    {
        const int Most = 5;
        List<Driver> drivers = [.. components.SelectMany(component => Condition?.DriversOf(component) ?? [])];
        drivers.AddRange(Trouble?.DriversOf(fleet, System, components) ?? []);
        if (Factor is { Lower: > 1, Ratio: >= Driver.Least and var ratio })
        {
            drivers.Add(
                new("record", Component: null, ratio)
                {
                    Kind = DriverKind.Record,
                    Summary = $"it {RiskSentence.FailsMore(ratio)}",
                }
            );
        }

        return [.. drivers.OrderByDescending(driver => driver.Ratio).Take(Most)];
    }

    /// <summary>Against the same component of a typical system; null where parts do not differ.</summary>
    internal BoundedRatio? FactorOf(int component) =>
        Parts.Length == 0 ? null : BoundedRatio.Of(Estimate.Times(Factors?.Of(Count).Log ?? default, Parts[component]));
}
