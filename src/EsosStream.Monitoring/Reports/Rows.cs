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

/// <summary>A fitted Weibull shape, its 95% bounds, and the components that share it.</summary>
public sealed record ShapeRow(IReadOnlyList<string> Components, double Shape, double? Lower, double? Upper);

/// <param name="Shape">The shape of the fleet's <c>baseline</c>, or else the only one that was fitted.</param>
/// <param name="Problem">Why a fit that the fleet file asks for is missing.</param>
public sealed record FittedParameters(double? Shape, double? Location, IReadOnlyList<ShapeRow> Shapes, string? Problem);
