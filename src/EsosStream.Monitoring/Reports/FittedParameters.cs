using EsosStream.Monitoring.Fleets;
using EsosStream.Statistics.Estimation;

namespace EsosStream.Monitoring.Reports;

/// <summary>A fitted Weibull shape, its 95% bounds, and the components that share it.</summary>
/// <param name="Components">The components that share it.</param>
/// <param name="Shape">The estimate. Above 1, parts wear out.</param>
public sealed record ShapeRow(IReadOnlyList<string> Components, double Shape, double? Lower, double? Upper);

/// <summary>The parameters of the baselines that the fleet file asks to have fitted.</summary>
/// <param name="Shape">The shape of the fleet's <c>baseline</c>, or else the only one that was fitted.</param>
/// <param name="Location">The failure-free period, as the baseline's cumulative hazard at its end.</param>
/// <param name="Shapes">Every fitted Weibull shape.</param>
/// <param name="Problem">Why a fit that the fleet file asks for is missing.</param>
public sealed record FittedParameters(double? Shape, double? Location, IReadOnlyList<ShapeRow> Shapes, string? Problem)
{
    /// <summary>The scale of the life of a new part with none out, under the same baseline, in time units.</summary>
    public double? Scale { get; init; }

    /// <summary>That life's mean.</summary>
    public double? MeanLife { get; init; }

    /// <summary>The age by which a tenth of such parts have failed.</summary>
    public double? B10 { get; init; }

    /// <summary>That life's 95% bounds.</summary>
    public LifeBounds? Bounds { get; init; }

    /// <summary>Every fitted life, as a Weibull and as a lognormal, with its probability plot.</summary>
    public IReadOnlyList<LifeRow> Lives { get; init; } = [];

    /// <param name="lives">That of the fleet's own baseline comes first.</param>
    internal static FittedParameters Of(Fleet fleet, BaselineFit fit, IReadOnlyList<LifeRow> lives)
    {
        int[] fitted =
        [
            .. Enumerable.Range(0, fleet.Components.Count).Where(component => fit.Shapes?[component] is not null),
        ];
        int[] sharing = Array.FindAll(fitted, component => fleet.Baselines[component].Shared);

        List<ShapeRow> rows = [];
        if (sharing.Length > 0)
        {
            rows.Add(RowOf(fleet, fit, sharing));
        }

        rows.AddRange(fitted.Except(sharing).Select(component => RowOf(fleet, fit, [component])));
        bool hasMainShape = sharing.Length > 0 || rows.Count == 1;
        BaselineSpec? common = fleet.Baselines.FirstOrDefault(spec => spec is { Shared: true, FitsLife: true });
        bool hasMainLife = common is null ? lives.Count == 1 : !common.FitLocation && lives.Count > 0;
        LifeFit? life = hasMainLife ? lives[0].Chosen : null;
        return new(hasMainShape ? rows[0].Shape : null, fit.Location, rows, fit.Problem)
        {
            Scale = life?.Scale,
            MeanLife = life?.MeanLife,
            B10 = life?.B10,
            Bounds = life?.Bounds,
            Lives = lives,
        };
    }

    private static ShapeRow RowOf(Fleet fleet, BaselineFit fit, int[] components)
    {
        string[] names = Array.ConvertAll(components, component => fleet.Components[component]);
        Bounds? bounds = fit.ShapeBounds?[components[0]];
        return new(names, fit.Shapes![components[0]]!.Value, bounds?.Lower, bounds?.Upper);
    }
}
