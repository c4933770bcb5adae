namespace EsosStream.Monitoring.Fleets;

/// <summary>What is known of a fleet beforehand. Each figure is a median, and times are in time units.</summary>
public sealed record StatedPrior
{
    public const double UsualErrorFactor = 3;

    /// <summary>Of one running component with none out, in the fleet's average system.</summary>
    public double? Mtbf { get; init; }

    public double? Mttr { get; init; }

    /// <summary>The factor on the hazard for each component that is out.</summary>
    public double? LoadSharing { get; init; }

    public double? FailureToStart { get; init; }

    /// <summary>The 95th percentile of each figure, over its median.</summary>
    public double ErrorFactor { get; init; } = UsualErrorFactor;

    /// <summary>What holds for a listed system that has no figure of its own, where others have.</summary>
    internal double? UnlistedMtbf { get; private init; }

    /// <summary>Whether some system has figures of its own.</summary>
    internal bool SystemsDiffer { get; private init; }

    /// <summary>Of the logarithm of each figure.</summary>
    internal double Deviation => Math.Log(ErrorFactor) / 1.645;

    /// <summary>How many failures, or repairs, tell as much as a figure does.</summary>
    internal double Weight => 1 / (Deviation * Deviation);

    /// <summary>With the figures of a fleet's systems. The average system has their mean rate of failure.</summary>
    public StatedPrior Among(IReadOnlyList<SystemSpec?> systems) =>
        this with
        {
            Mtbf = systems.Any(system => system?.Mtbf is not null)
                ? 1 / systems.Average(system => 1 / (system?.Mtbf ?? Mtbf))
                : Mtbf,
            UnlistedMtbf = Mtbf,
            Mttr = Mttr ?? systems.Average(system => system?.Mttr),
            SystemsDiffer = systems.Any(system => system is { Mtbf: not null } or { Mttr: not null }),
        };
}
