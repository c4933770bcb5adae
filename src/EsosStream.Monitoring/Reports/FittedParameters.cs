using EsosStream.Monitoring.Fleets;
using EsosStream.Statistics.Estimation;

namespace EsosStream.Monitoring.Reports;

/// <summary>A fitted Weibull shape, its 95% bounds, and the components that share it.</summary>
public sealed record ShapeRow(IReadOnlyList<string> Components, double Shape, double? Lower, double? Upper);

/// <param name="Shape">The shape of the fleet's <c>baseline</c>, or else the only one that was fitted.</param>
/// <param name="Problem">Why a fit that the fleet file asks for is missing.</param>
public sealed record FittedParameters(double? Shape, double? Location, IReadOnlyList<ShapeRow> Shapes, string? Problem)
{
    internal static FittedParameters Of(Fleet fleet, BaselineFit fit)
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
        return new(hasMainShape ? rows[0].Shape : null, fit.Location, rows, fit.Problem);
    }

    private static ShapeRow RowOf(Fleet fleet, BaselineFit fit, int[] components)
    {
        string[] names = Array.ConvertAll(components, component => fleet.Components[component]);
        Bounds? bounds = fit.ShapeBounds?[components[0]];
        return new(names, fit.Shapes![components[0]]!.Value, bounds?.Lower, bounds?.Upper);
    }
}
