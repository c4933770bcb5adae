using System.Text.Json.Serialization;
using EsosStream.Monitoring.Analysis;
using EsosStream.Monitoring.Decisions;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Quality;
using EsosStream.Monitoring.Sites;
using EsosStream.Monitoring.Time;
using EsosStream.Statistics.Estimation;
using EsosStream.Statistics.Inference;

namespace EsosStream.Monitoring.Reports;

/// <summary>
/// What <c>fit</c> and the estimates route give. What needs a <see cref="FleetAnalysis"/> is null or empty until there
/// is one.
/// </summary>
public sealed record FleetReport(
    string Fleet,
    Moment AsOf,
    TimeUnit TimeUnit,
    bool OrderRestricted,
    IReadOnlyList<BaselineRow> Baselines,
    IReadOnlyList<EstimateRow> Estimates,
    IReadOnlyList<PooledRow> Pooled,
    FittedParameters Fitted,
    FleetTests? Tests,
    IReadOnlyList<ModelFit> Models,
    BaselineCheck? BaselineCheck,
    IReadOnlyList<Verdict> Verdicts
)
{
    /// <summary>Null under <c>effects: none</c>.</summary>
    public EffectsReport? Effects { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyList<HistoryRow>? Histories { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyList<SystemReport>? Systems { get; init; }

    /// <summary>Only in the report on a file: the sites that need any of its systems, by falling risk.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyList<SiteReport>? Sites { get; init; }

    /// <summary>What the report on a file was made from.</summary>
    internal FittedModel? Model { get; init; }

    /// <summary>Only in the report on a file, like the next two: the service has routes for them.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyList<PlanItem>? Plan { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public Outlook? Outlook { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyList<JobReport>? Schedule { get; init; }

    /// <summary>Null until the events have been checked: an empty list vouches for them.</summary>
    public IReadOnlyList<Finding>? DataQuality { get; init; }

    /// <summary>
    /// In the service, the time that the tests and findings are as of: they are worked out in the background.
    /// </summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public DateTime? AnalysedAsOf { get; init; }

    /// <summary>Works from the tallies alone, with no simulation.</summary>
    public static FleetReport Compose(
        Fleet fleet,
        Instant asOf,
        TallyTable tallies,
        BaselineFit fit,
        FleetAnalysis? analysis
    ) =>
        new(
            fleet.Name,
            new(asOf, fleet.Elapsed),
            fleet.TimeUnit,
            fleet.OrderRestricted,
            Baselines: [.. fleet.Components.Zip(fleet.BaselinesAt(fit), BaselineRow.Of)],
            Estimates: [.. EstimateRows(fleet, tallies)],
            Pooled: [.. RowsByLevel(tallies.Pooled())],
            FittedParameters.Of(fleet, fit, analysis?.Lives ?? []),
            analysis?.Tests,
            analysis?.Models ?? [],
            analysis?.BaselineCheck,
            analysis?.Verdicts ?? []
        )
        {
            Effects = analysis?.Effects,
        };

    private static IEnumerable<PooledRow> RowsByLevel(Tally[] byLevel)
    {
        double?[] restricted = Isotonic.NonDecreasingRates(byLevel);
        Bounds?[] bounds = ProfileBounds.Of(byLevel);
        foreach ((int outCount, Tally tally) in byLevel.Index())
        {
            yield return new(
                Level: outCount + 1,
                tally.Failures,
                tally.Exposure,
                Unrestricted: tally.Rate,
                restricted[outCount],
                bounds[outCount]?.Lower,
                bounds[outCount]?.Upper
            );
        }
    }

    private static IEnumerable<EstimateRow> EstimateRows(Fleet fleet, TallyTable tallies)
    {
        foreach ((int component, string name) in fleet.Components.Index())
        {
            foreach (PooledRow row in RowsByLevel(tallies.Of(component).ToArray()))
            {
                Bounds? unrestricted = fleet.OrderRestricted
                    ? null
                    : ProfileBounds.Of([new Tally(row.Failures, row.Exposure)])[0];
                yield return new(
                    name,
                    row.Level,
                    row.Failures,
                    row.Exposure,
                    row.Unrestricted,
                    row.Restricted,
                    row.Lower,
                    row.Upper
                )
                {
                    UnrestrictedLower = unrestricted?.Lower,
                    UnrestrictedUpper = unrestricted?.Upper,
                };
            }
        }
    }
}
