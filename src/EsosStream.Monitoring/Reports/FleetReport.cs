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
/// What <c>fit</c> and the estimates route give. In the service, the tests, effects and findings are null or empty
/// until the fleet has been analysed.
/// </summary>
/// <param name="Baselines">Each component's baseline.</param>
/// <param name="Estimates">The multipliers of each component and level.</param>
/// <param name="Pooled">The multipliers of each level, for all components together.</param>
/// <param name="Fitted">The fitted parameters of the baselines.</param>
/// <param name="Tests">Whether the components differ, and whether the hazards rise with the level.</param>
/// <param name="Models">Five models with and without load sharing, compared by AIC.</param>
/// <param name="BaselineCheck">Whether the baselines fit.</param>
/// <param name="Verdicts">The conclusions in plain words.</param>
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
    /// <summary>Why the fleet fails. Null under <c>effects: none</c>.</summary>
    public EffectsReport? Effects { get; init; }

    /// <summary>An estimate for each order in which components went out, if that was asked for.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyList<HistoryRow>? Histories { get; init; }

    /// <summary>Only in the report on a file: every system, with its risk.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyList<SystemReport>? Systems { get; init; }

    /// <summary>Only in the report on a file: the sites that need any of its systems, by falling risk.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyList<SiteReport>? Sites { get; init; }

    /// <summary>What the report on a file was made from.</summary>
    internal FittedModel? Model { get; init; }

    /// <summary>Only in the report on a file: the repairs, the best first.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyList<PlanItem>? Plan { get; init; }

    /// <summary>Only in the report on a file: the failures and spares to expect.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public Outlook? Outlook { get; init; }

    /// <summary>Only in the report on a file: the planned work.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyList<JobReport>? Schedule { get; init; }

    /// <summary>
    /// The findings about the data. It is null until the events have been checked, and empty if they are sound.
    /// </summary>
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
