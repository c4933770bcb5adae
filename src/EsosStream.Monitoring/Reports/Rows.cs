using System.Text.Json.Serialization;

namespace EsosStream.Monitoring.Reports;

/// <summary>The estimates of one component's multiplier at one level.</summary>
/// <param name="Level">One more than the number of components that are out.</param>
/// <param name="Exposure">The baseline hazard gathered at this level; by default, the running time.</param>
/// <param name="Unrestricted">Failures over exposure.</param>
/// <param name="Restricted">
/// The same, after pooling the levels whose rates fall. The bounds are those of this estimate.
/// </param>
public sealed record EstimateRow(
    string Component,
    int Level,
    long Failures,
    double Exposure,
    double? Unrestricted,
    double? Restricted,
    double? Lower,
    double? Upper
)
{
    /// <summary>
    /// The lower bound of the unrestricted estimate. Present only under <c>orderRestricted: false</c>.
    /// </summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public double? UnrestrictedLower { get; init; }

    /// <summary>Its upper bound.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public double? UnrestrictedUpper { get; init; }
}

/// <summary>The estimates at one level, for all components together.</summary>
public sealed record PooledRow(
    int Level,
    long Failures,
    double Exposure,
    double? Unrestricted,
    double? Restricted,
    double? Lower,
    double? Upper
);

/// <summary>The estimate for one component, after others went out in one order.</summary>
/// <param name="After">The components that were out, earliest first.</param>
public sealed record HistoryRow(
    string Component,
    IReadOnlyList<string> After,
    long Failures,
    double Exposure,
    double? Unrestricted
);
