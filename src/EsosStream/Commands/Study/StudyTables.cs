using EsosStream.Monitoring.Simulation;
using EsosStream.Output;
using EsosStream.Statistics.Studies;
using static EsosStream.Output.Figure;

namespace EsosStream.Commands.Study;

internal static class StudyTables
{
    private const int DistanceBands = 5;

    public static void Show(Sheet sheet, EstimatesStudy study)
    {
        sheet.Heading($"Estimates from {Count(study.Systems, "system")}, over {Count(study.Replicates, "replicate")}");
        sheet.Table(
            [
                "<Component",
                "Level",
                "True",
                "Restricted\nmean (sd)",
                "\nexists",
                "Unrestricted\nmean (sd)",
                "\nexists",
                "Exists by\npooling",
            ],
            study.Cells.Select(cell =>
                (string[])
                    [
                        cell.Component,
                        $"{cell.Level}",
                        Of(cell.Truth),
                        Scatter(cell),
                        Percent(cell.Exists),
                        Scatter(cell.Unrestricted),
                        Percent(cell.Unrestricted.Exists),
                        Percent(cell.ExistsByPooling),
                    ]
            )
        );
        sheet.Say(
            "As in the paper, a restricted estimate counts only if its component failed at every level, "
                + "and an unrestricted one if it failed at that level. "
                + "The last column is how often fit, which pools by exposure, gives all of a component's levels."
        );
    }

    public static void Show(Sheet sheet, NullStudy study)
    {
        sheet.Heading(
            $"The homogeneity statistic for {Count(study.Systems, "system")} with like components, "
                + $"over {Count(study.Replicates, "replicate")}"
        );
        sheet.Say($"Multipliers by level: {string.Join(", ", study.Multipliers.Select(multiplier => Of(multiplier)))}");
        sheet.Table(
            ["<Quantile", "Statistic"],
            study.Quantiles.Select(quantile => (string[])[quantile.Key, $"{quantile.Value:F2}"])
        );
    }

    public static void Show(Sheet sheet, PowerStudy study)
    {
        if (study.Target is null)
        {
            ShowPapersPower(sheet, study);
            return;
        }

        sheet.Heading($"Power of the homogeneity test at 5%, over {Count(study.Replicates, "replicate")}");
        sheet.Table(
            ["Systems", "Power"],
            study.Points.Select(point => (string[])[$"{point.Systems:N0}", Percent(point.Power)])
        );
        sheet.Say(Conclusion(study));
    }

    public static void Show(Sheet sheet, CoverageStudy study)
    {
        sheet.Heading(
            $"Bounds and tests from {Count(study.Systems, "system")}, over {Count(study.Replicates, "replicate")}"
        );
        sheet.Table(
            ["<Component", "Level", "True", "Mean failures", "95% bounds hold the truth"],
            study.Cells.Select(cell =>
                (string[])
                    [cell.Component, $"{cell.Level}", Of(cell.Truth), $"{cell.Failures:N1}", Percent(cell.Coverage)]
            )
        );
        sheet.Table(
            ["<Test", "Rejects at 5%"],
            [
                ["homogeneity", Percent(study.Rejects.Homogeneity)],
                ["order", Percent(study.Rejects.Order)],
                ["baseline", Percent(study.Rejects.Baseline)],
            ]
        );
    }

    private static string Conclusion(PowerStudy study)
    {
        if (study.SystemsNeeded is { } needed)
        {
            return $"Watch about {Count(needed, "system")} from new until they go down, "
                + $"for a chance of {Percent(study.Target)} to show that the components differ.";
        }

        if (study.Points[0].Distance == 0)
        {
            return "The components' multipliers are the same, so there is no difference to find.";
        }

        return $"Even {PowerStudy.MostSystems:N0} systems give less than a chance of "
            + $"{Percent(study.Target)} to show so small a difference.";
    }

    private static string[] BandRow(PowerPoint[][] bySystems, int first, int size) =>
        [
            $"{bySystems[0][first].Distance:F2} to {bySystems[0][first + size - 1].Distance:F2}",
            .. bySystems.Select(points => Percent(points.Skip(first).Take(size).Average(point => point.Power))),
        ];

    private static string Scatter(Spread spread) =>
        spread.Mean is null ? Unknown : $"{Of(spread.Mean)} ({Of(spread.Sd)})";

    private static void ShowPapersPower(Sheet sheet, PowerStudy study)
    {
        foreach (IGrouping<int?, PowerPoint> level in study.Points.GroupBy(point => point.Level))
        {
            PowerPoint[][] bySystems = [.. level.GroupBy(point => point.Systems, (_, points) => points.ToArray())];
            int size = bySystems[0].Length / DistanceBands;
            sheet.Heading($"Power at 5% for 2-out-of-3 systems whose components differ at level {level.Key}");
            sheet.Table(
                ["Distance from the null", .. bySystems.Select(points => Count(points[0].Systems, "system"))],
                Enumerable.Range(0, DistanceBands).Select(band => BandRow(bySystems, band * size, size))
            );
            sheet.Say(
                $"Each row is the mean of {size} random choices of the multipliers, "
                    + $"with {Count(study.Replicates, "replicate")} each."
            );
        }
    }
}
