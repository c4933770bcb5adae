using EsosStream.Monitoring.Reports;
using EsosStream.Monitoring.Timelines;
using EsosStream.Statistics.Effects;

namespace EsosStream.Monitoring.Effects;

/// <summary>What a system's own history says of it at one time.</summary>
/// <param name="Ages">By component, in time units.</param>
public sealed record Standing(string System, SystemState State, IReadOnlyList<double> Ages, SystemRecord Record)
{
    /// <summary>Against a typical system; null unless the fleet's model gives systems factors.</summary>
    public BoundedRatio? Factor => Factors is null ? null : BoundedRatio.Of(Factors.Of(Count).Log);

    internal SystemFactors? Factors { get; init; }

    internal SystemCount Count { get; init; }

    internal Weighted[] Covariates { get; init; } = [];

    /// <summary>By component, against its usual share of the system's failures; empty if all have that.</summary>
    internal Estimate[] Parts { get; init; } = [];

    /// <inheritdoc cref="RecordSoFar.Outages"/>
    internal IReadOnlyList<ComponentOutage?> Outages { get; init; } = [];

    /// <summary>Against the same component of a typical system; null where parts do not differ.</summary>
    internal BoundedRatio? FactorOf(int component) =>
        Parts.Length == 0 ? null : BoundedRatio.Of(Estimate.Times(Factors?.Of(Count).Log ?? default, Parts[component]));
}
