using System.Text.Json.Serialization;

namespace EsosStream.Monitoring.Reports;

/// <param name="Lower">With <paramref name="Upper"/>, the 95% bounds of the restricted estimate.</param>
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
    /// <summary>Only under <c>orderRestricted: false</c>, where the unrestricted estimate is the one in use.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public double? UnrestrictedLower { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public double? UnrestrictedUpper { get; init; }
}

public sealed record PooledRow(
    int Level,
    long Failures,
    double Exposure,
    double? Unrestricted,
    double? Restricted,
    double? Lower,
    double? Upper
);

/// <param name="After">The components that were out, earliest first.</param>
public sealed record HistoryRow(
    string Component,
    IReadOnlyList<string> After,
    long Failures,
    double Exposure,
    double? Unrestricted
);
