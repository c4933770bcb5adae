using System.Text.Json.Serialization;
using EsosStream.Monitoring.Signals;
using EsosStream.Statistics.Effects;

namespace EsosStream.Monitoring.Reports;

/// <summary>Why a fleet fails. A part is null if it is switched off, or if the data cannot give it.</summary>
/// <param name="LoadSharing">The effect of load, when the others have been allowed for.</param>
/// <param name="Systems">How much the systems differ.</param>
/// <param name="Date">How the hazard has changed with the date.</param>
/// <param name="Wear">How it changes with a part's age.</param>
/// <param name="Together">How often one cause takes several components.</param>
/// <param name="Attributes">How much each attribute matters.</param>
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

    /// <summary>How often a standby fails to start. Null without standby.</summary>
    public StartEffect? FailureToStart { get; init; }

    /// <summary>Null unless systems divide their failures among their components in ways of their own.</summary>
    public PartsEffect? Parts { get; init; }

    /// <summary>The readings and warnings, first those that tell of failure.</summary>
    public IReadOnlyList<ConditionEffect> Conditions { get; init; } = [];
}

/// <summary>How often a standby fails to start.</summary>
/// <param name="Calls">How often a component went out, and one that stood by had to start.</param>
/// <param name="Failures">How many of those starts failed.</param>
/// <param name="Probability">The chance that a start fails. Null, like its bounds, before the first call.</param>
public sealed record StartEffect(long Calls, long Failures, double? Probability, double? Lower, double? Upper);

/// <summary>How much the parts within a system differ.</summary>
/// <param name="Spread">The standard deviation of their log factors; null if attributes explain it all.</param>
/// <param name="Worst">A few of those that failed more often than expected, by falling factor.</param>
/// <param name="Attributes">The attributes that go with a component's failing more or less.</param>
public sealed record PartsEffect(
    double? Spread,
    IReadOnlyList<WorstPart> Worst,
    IReadOnlyList<AttributeShare> Attributes
);

/// <summary>A part that fails more often than expected.</summary>
/// <param name="Factor">How often it fails against the same component of a typical system.</param>
/// <param name="Expected">How many failures were expected of it.</param>
public sealed record WorstPart(
    string System,
    string Component,
    string? Tag,
    BoundedRatio Factor,
    long Failures,
    double Expected
);

/// <summary>A component that fails more or less than usual in the systems that have some attribute.</summary>
/// <param name="Name">The attribute's name.</param>
/// <param name="Value">The attribute's value in those systems.</param>
/// <param name="Ratio">This component's share of the failures of such systems, over its usual share.</param>
public sealed record AttributeShare(
    string Name,
    string Value,
    string Component,
    double Ratio,
    double Lower,
    double Upper
);

/// <summary>A ratio of two hazards, with its bounds.</summary>
/// <param name="Ratio">The estimate, where 1 means no difference.</param>
public sealed record BoundedRatio(double Ratio, double Lower, double Upper)
{
    internal static BoundedRatio Of(Estimate estimate) => new(estimate.Ratio, estimate.Lower, estimate.Upper);
}

/// <summary>How much the hazard rises as other components go out.</summary>
/// <param name="Ratio">The hazard with one component out over that with none, all else equal.</param>
/// <param name="Raw">The same without any allowance.</param>
/// <param name="PValue">The p-value against there being no load sharing.</param>
/// <param name="PerLevel">The mean step over the levels seen.</param>
/// <param name="PerLevelLower">The lower 95% bound of that step.</param>
/// <param name="PerLevelUpper">Its upper bound.</param>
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

/// <summary>How much the systems differ from each other.</summary>
/// <param name="Spread">The standard deviation of the systems' log factors.</param>
/// <param name="Worst">A few of those that failed more often than expected, by falling factor.</param>
public sealed record SystemsEffect(
    double Spread,
    double Lower,
    double Upper,
    double? Explains,
    IReadOnlyList<WorstSystem> Worst
);

/// <summary>A system that fails more often than expected.</summary>
/// <param name="Factor">How often it fails against a typical system.</param>
/// <param name="Expected">The failures that a typical system would have had in its place.</param>
public sealed record WorstSystem(string System, BoundedRatio Factor, long Failures, double Expected);

/// <summary>How the whole fleet's hazard has changed with the date.</summary>
/// <param name="Ratio">The hazard now, over the history's mean.</param>
/// <param name="Curve">That ratio for each period.</param>
public sealed record DateEffect(
    double Ratio,
    double Lower,
    double Upper,
    double? Explains,
    IReadOnlyList<DateBand> Curve
);

/// <summary>The hazard in one period of the fleet's history.</summary>
/// <param name="From">When the period begins.</param>
/// <param name="To">When it ends.</param>
/// <param name="Ratio">The hazard then, over the history's mean.</param>
public sealed record DateBand(Moment From, Moment To, double Ratio, double Lower, double Upper);

/// <summary>How the hazard changes with a part's age, beyond what the baseline says.</summary>
/// <param name="Ratio">The hazard at the 90th percentile of age, over that at the 10th.</param>
/// <param name="Curve">The hazard in each band of ages.</param>
public sealed record WearEffect(
    double Ratio,
    double Lower,
    double Upper,
    double? Explains,
    IReadOnlyList<AgeBand> Curve
);

/// <summary>The hazard in one band of ages.</summary>
/// <param name="From">The age at which the band begins, in time units.</param>
/// <param name="To">The age at which it ends.</param>
/// <param name="Ratio">The hazard at these ages, over the mean of all ages.</param>
public sealed record AgeBand(double From, double To, double Ratio, double Lower, double Upper);

/// <summary>How the hazard changes for a while after trouble.</summary>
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

/// <summary>The hazard in one stretch of the time after a repair.</summary>
/// <param name="From">How long after the repair the band begins, in time units.</param>
/// <param name="To">How long after it the band ends.</param>
/// <param name="Ratio">The hazard then, over that long after.</param>
public sealed record RecentBand(double From, double To, double Ratio, double Lower, double Upper);

/// <summary>How often one cause takes several components at once.</summary>
/// <param name="Failures">Those that came with an outage that had just begun.</param>
/// <param name="Probability">The chance that an outage brings at least one.</param>
public sealed record TogetherEffect(long Failures, double Probability, double Lower, double Upper, double? Explains);

/// <summary>How much one attribute of the systems matters.</summary>
/// <param name="Name">The attribute's name.</param>
/// <param name="Value">The value that this row is about. Absent if the attribute is a quantity.</param>
/// <param name="Per">For a quantity, the increase that the ratio is for.</param>
/// <param name="Ratio">
/// The hazard with this value over that of a typical system, or its factor for each increase.
/// </param>
public sealed record AttributeEffect(
    string Name,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)] string? Value,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)] double? Per,
    double Ratio,
    double Lower,
    double Upper
);
