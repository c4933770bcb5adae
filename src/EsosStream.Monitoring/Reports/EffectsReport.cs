using System.Text.Json.Serialization;
using EsosStream.Monitoring.Signals;
using EsosStream.Statistics.Effects;

namespace EsosStream.Monitoring.Reports;

/// <summary>
/// Why a fleet fails, as docs/results.md describes it. A part is null if it is switched off or the data cannot give it.
/// All bounds are 95% ones, and each <c>Explains</c> is how many times that effect alone inflates the raw ratio.
/// </summary>
public sealed record EffectsReport(
    LoadSharingEffect LoadSharing,
    SystemsEffect? Systems,
    DateEffect? Date,
    WearEffect? Wear,
    TogetherEffect? Together,
    IReadOnlyList<AttributeEffect> Attributes
)
{
    /// <summary>How the hazard changes for a while after trouble. Null until enough parts have failed again.</summary>
    public RecentEffect? Recent { get; init; }

    /// <summary>Null without standby.</summary>
    public StartEffect? FailureToStart { get; init; }

    /// <summary>Null unless systems divide their failures among their components in ways of their own.</summary>
    public PartsEffect? Parts { get; init; }

    /// <summary>The readings and warnings, first those that tell of failure.</summary>
    public IReadOnlyList<ConditionEffect> Conditions { get; init; } = [];
}

/// <param name="Calls">How often a component went out, and one that stood by had to start.</param>
/// <param name="Probability">Null, like its bounds, before the first call.</param>
public sealed record StartEffect(long Calls, long Failures, double? Probability, double? Lower, double? Upper);

/// <param name="Spread">Of the parts' log factors within a system; null if attributes explain it all.</param>
/// <param name="Worst">A few of those that failed more often than expected, by falling factor.</param>
public sealed record PartsEffect(
    double? Spread,
    IReadOnlyList<WorstPart> Worst,
    IReadOnlyList<AttributeShare> Attributes
);

/// <param name="Factor">Against the same component of a typical system.</param>
public sealed record WorstPart(
    string System,
    string Component,
    string? Tag,
    BoundedRatio Factor,
    long Failures,
    double Expected
);

/// <param name="Ratio">This component's share of the failures of such systems, over its usual share.</param>
public sealed record AttributeShare(
    string Name,
    string Value,
    string Component,
    double Ratio,
    double Lower,
    double Upper
);

public sealed record BoundedRatio(double Ratio, double Lower, double Upper)
{
    internal static BoundedRatio Of(Estimate estimate) => new(estimate.Ratio, estimate.Lower, estimate.Upper);
}

/// <param name="Ratio">The hazard with one component out over that with none, all else equal.</param>
/// <param name="Raw">The same without any allowance.</param>
/// <param name="PerLevel">The mean step over the levels seen.</param>
public sealed record LoadSharingEffect(
    double? Ratio,
    double? Lower,
    double? Upper,
    double? Raw,
    double? PValue,
    double? PerLevel,
    double? PerLevelLower,
    double? PerLevelUpper
);

/// <param name="Spread">The standard deviation of the systems' log factors.</param>
/// <param name="Worst">A few of those that failed more often than expected, by falling factor.</param>
public sealed record SystemsEffect(
    double Spread,
    double Lower,
    double Upper,
    double? Explains,
    IReadOnlyList<WorstSystem> Worst
);

/// <param name="Expected">The failures that a typical system would have had in its place.</param>
public sealed record WorstSystem(string System, BoundedRatio Factor, long Failures, double Expected);

/// <param name="Ratio">Now, over the history's mean.</param>
public sealed record DateEffect(
    double Ratio,
    double Lower,
    double Upper,
    double? Explains,
    IReadOnlyList<DateBand> Curve
);

/// <param name="Ratio">Over the history's mean.</param>
public sealed record DateBand(Moment From, Moment To, double Ratio, double Lower, double Upper);

/// <param name="Ratio">
/// Parts at the 90th percentile of age over those at the 10th, beyond what the baseline says.
/// </param>
public sealed record WearEffect(
    double Ratio,
    double Lower,
    double Upper,
    double? Explains,
    IReadOnlyList<AgeBand> Curve
);

/// <param name="From">An age, in time units.</param>
/// <param name="Ratio">Over the mean of all ages.</param>
public sealed record AgeBand(double From, double To, double Ratio, double Lower, double Upper);

/// <param name="Ratio">The hazard just after a repair over that long after.</param>
/// <param name="Shows">Whether the data show any recent trouble. The risks allow for it only then.</param>
/// <param name="Curve">That ratio, by the time since the repair.</param>
public sealed record RecentEffect(
    double Ratio,
    double Lower,
    double Upper,
    double? Explains,
    bool Shows,
    IReadOnlyList<RecentBand> Curve
)
{
    /// <summary>The hazard just after planned work over that long after.</summary>
    public BoundedRatio? AfterWork { get; init; }

    /// <summary>What it is multiplied by again if the part has just failed twice.</summary>
    public BoundedRatio? AfterRepeat { get; init; }

    /// <summary>The hazard just after another component has failed, whether or not that is still out.</summary>
    public BoundedRatio? AfterNeighbour { get; init; }
}

/// <param name="From">The time since the repair, in time units.</param>
/// <param name="Ratio">Over the hazard long after.</param>
public sealed record RecentBand(double From, double To, double Ratio, double Lower, double Upper);

/// <param name="Failures">Those that came with an outage that had just begun.</param>
/// <param name="Probability">The chance that an outage brings at least one.</param>
public sealed record TogetherEffect(long Failures, double Probability, double Lower, double Upper, double? Explains);

/// <param name="Value">Null for a number.</param>
/// <param name="Ratio">
/// Against the fleet's typical system, or for a number, for each <paramref name="Per"/> more.
/// </param>
public sealed record AttributeEffect(
    string Name,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)] string? Value,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)] double? Per,
    double Ratio,
    double Lower,
    double Upper
);
