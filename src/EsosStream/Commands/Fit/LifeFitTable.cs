using EsosStream.Monitoring.Reports;
using EsosStream.Output;
using EsosStream.Statistics.Estimation;
using static EsosStream.Output.Figure;

namespace EsosStream.Commands.Fit;

/// <summary>The fitted life of some components, under each family.</summary>
internal static class LifeFitTable
{
    /// <param name="whose">Empty if it is that of all the components.</param>
    public static void Show(Sheet sheet, LifeRow life, string whose, string unit)
    {
        sheet.Heading($"The life of a new part{whose} with none out, in {unit}s of running");
        string[][] rows = [.. RowOf("Weibull", life.Weibull), .. RowOf("lognormal", life.Lognormal)];
        if (rows.Length == 0)
        {
            sheet.Say(life.Summary);
            return;
        }

        sheet.Table(["<Family", "Shape", "Scale", "Mean life", "B10"], rows);
        sheet.Say(
            $"From {Count(life.Failures, "failure")} with none out, with 95% bounds. A tenth of parts fail by B10. "
                + $"A lognormal's shape is its sigma, and its scale is its median. {life.Summary}"
        );
    }

    private static string[][] RowOf(string family, LifeFit? fit) =>
        fit is null
            ? []
            :
            [
                [
                    family,
                    Bounded(fit.Shape, fit.Bounds.Shape),
                    Bounded(fit.Scale, fit.Bounds.Scale),
                    Bounded(fit.MeanLife, fit.Bounds.MeanLife),
                    Bounded(fit.B10, fit.Bounds.B10),
                ],
            ];

    private static string Bounded(double value, Bounds bounds) => $"{Of(value)} ({Range(bounds.Lower, bounds.Upper)})";
}
