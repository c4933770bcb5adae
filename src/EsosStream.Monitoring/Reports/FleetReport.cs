using System.Text.Json.Serialization;
using EsosStream.Monitoring.Analysis;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Quality;
using EsosStream.Monitoring.Time;
using EsosStream.Statistics.Estimation;
using EsosStream.Statistics.Inference;

namespace EsosStream.Monitoring.Reports;

/// <summary>The estimates document of docs/analysis.md. What needs a <see cref="FleetAnalysis"/> is null or empty until there is one.</summary>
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
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyList<HistoryRow>? Histories { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyList<SystemReport>? Systems { get; init; }

    /// <summary>Null until the events have been checked: an empty list vouches for them.</summary>
    public IReadOnlyList<Finding>? DataQuality { get; init; }

    /// <summary>In the service, the time that the tests and findings are as of: they are worked out in the background.</summary>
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
            [.. fleet.Components.Zip(fleet.BaselinesAt(fit), BaselineRow.Of)],
            [
                .. fleet.Components.SelectMany(
                    (name, component) => EstimatesOf(fleet, name, tallies.Of(component).ToArray())
                ),
            ],
            [.. Rows(tallies.Pooled())],
            FittedOf(fleet, fit),
            analysis?.Tests,
            analysis?.Models ?? [],
            analysis?.BaselineCheck,
            analysis?.Verdicts ?? []
        );

    private static IEnumerable<PooledRow> Rows(Tally[] levels)
    {
        double?[] rates = Isotonic.NonDecreasingRates(levels);
        Bounds?[] bounds = ProfileBounds.Of(levels);
        return levels.Select(
            (tally, k) =>
                new PooledRow(
                    k + 1,
                    tally.Failures,
                    tally.Exposure,
                    tally.Rate,
                    rates[k],
                    bounds[k]?.Lower,
                    bounds[k]?.Upper
                )
        );
    }

    private static IEnumerable<EstimateRow> EstimatesOf(Fleet fleet, string component, Tally[] levels) =>
        Rows(levels)
            .Select(row =>
            {
                Bounds? alone = fleet.OrderRestricted ? null : ProfileBounds.Of([levels[row.Level - 1]])[0];
                return new EstimateRow(
                    component,
                    row.Level,
                    row.Failures,
                    row.Exposure,
                    row.Unrestricted,
                    row.Restricted,
                    row.Lower,
                    row.Upper
                )
                {
                    UnrestrictedLower = alone?.Lower,
                    UnrestrictedUpper = alone?.Upper,
                };
            });

    private static FittedParameters FittedOf(Fleet fleet, BaselineFit fit)
    {
        const int Shared = -1;
        var groups = Enumerable
            .Range(0, fleet.Components.Count)
            .Where(component => fit.Shapes?[component] is not null)
            .GroupBy(component => fleet.Baselines[component].Shared ? Shared : component)
            .OrderBy(group => group.Key)
            .ToArray();
        ShapeRow[] shapes =
        [
            .. from components in groups
            let bounds = fit.ShapeBounds?[components.First()]
            select new ShapeRow(
                [.. components.Select(component => fleet.Components[component])],
                fit.Shapes![components.First()]!.Value,
                bounds?.Lower,
                bounds?.Upper
            ),
        ];
        return new(groups is [_] or [{ Key: Shared }, ..] ? shapes[0].Shape : null, fit.Location, shapes, fit.Problem);
    }
}
