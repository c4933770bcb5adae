using EsosStream.Monitoring.Time;

namespace EsosStream.Monitoring.Fleets;

/// <summary>The name under which a plant's logs know one component of one system.</summary>
/// <param name="ByRow">Whether its position is only that of its row in the register.</param>
public sealed record AssetTag(string Tag, int Component, bool ByRow = false);

/// <summary>What the fleet file says of one listed system. What is null is as for its fleet.</summary>
public sealed record SystemSpec
{
    /// <summary>Its first.</summary>
    public Design? Design { get; init; }

    /// <inheritdoc cref="DesignHistory.Changes"/>
    public IReadOnlyList<DesignChange> Changes { get; init; } = [];

    public Instant? Since { get; init; }

    public double? Consequence { get; init; }

    /// <summary>In time units, as its <see cref="Mttr"/> is.</summary>
    public double? Mtbf { get; init; }

    public double? Mttr { get; init; }

    public IReadOnlyList<AssetTag> Tags { get; init; } = [];
}
