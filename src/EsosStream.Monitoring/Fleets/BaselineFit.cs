using EsosStream.Statistics.Baselines;
using EsosStream.Statistics.Estimation;

namespace EsosStream.Monitoring.Fleets;

/// <summary>Baseline parameters estimated from a fleet's events. The service stores this as JSON.</summary>
/// <param name="Shapes">By component; null where no shape is fitted, or none could be.</param>
/// <param name="Problem">Why a fit that the fleet file asks for is missing.</param>
public sealed record BaselineFit(IReadOnlyList<double?>? Shapes, double? Location, string? Problem)
{
    public static BaselineFit None { get; } = new(null, null, null);

    /// <summary>By component, the 95% bounds of each fitted shape.</summary>
    public IReadOnlyList<Bounds?>? ShapeBounds { get; init; }

    /// <summary>By component; null where none is fitted, or none could be.</summary>
    public IReadOnlyList<Lognormal?>? Lognormals { get; init; }
}
