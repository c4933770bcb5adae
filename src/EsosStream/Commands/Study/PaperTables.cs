using EsosStream.Output;
using EsosStream.Statistics.Studies;

namespace EsosStream.Commands.Study;

/// <summary>With two decimals, as the paper prints them.</summary>
internal static class PaperTables
{
    // The sweeps are finer; the JSON and the report hold every point.
    private static readonly double[] ShownFactors = [0.1, 0.3, 0.5, 0.8, 1, 1.2, 1.5, 2];

    public static void Show(Sheet sheet, PaperStudy study)
    {
        sheet.Say(
            "Pesch, Polpo, Cripps and Cramer's simulations of 3-out-of-4 systems, run again "
                + $"with {Figure.Count(study.Replicates, "replicate")} each. "
                + "Cells are the mean (sd) of component 1's estimates. "
                + "With 5 or 10 systems, level 3 is so heavy-tailed that neither settles."
        );
        ShowTable3(sheet, study);
        ShowTable4(sheet, study);
        ShowTable5(sheet, study);
        ShowBiases(sheet, study);
    }

    private static void ShowTable3(Sheet sheet, PaperStudy study)
    {
        sheet.Heading("Table 3: unrestricted and restricted estimates of the multipliers 2, 2.5 and 2.75");
        sheet.Table(
            ["Systems", "<Estimate", "<Source", "Level 1", "Level 2", "Level 3"],
            study
                .Table3.Chunk(3)
                .SelectMany(levels =>
                    (string[][])
                        [
                            [
                                $"{levels[0].Systems}",
                                "unrestricted",
                                "here",
                                .. levels.Select(cell => Scatter(cell.Simulated.Unrestricted)),
                            ],
                            ["", "", "paper", .. levels.Select(cell => Scatter(cell.PublishedUnrestricted))],
                            ["", "restricted", "here", .. levels.Select(cell => Scatter(cell.Simulated))],
                            ["", "", "paper", .. levels.Select(cell => Scatter(cell.Published))],
                        ]
                )
        );
        sheet.Say(
            "The paper does not give the other components' multipliers, so only the pattern can agree: "
                + "restricting lowers the deviations."
        );
    }

    private static void ShowTable4(Sheet sheet, PaperStudy study)
    {
        sheet.Heading("Table 4: restricted estimates of the multipliers 1, p and p x p");
        sheet.Table(
            ["p", "Systems", "<Source", "Level 1", "Level 2", "Level 3", "Exist"],
            study
                .Table4.Chunk(3)
                .SelectMany(levels =>
                    (string[][])
                        [
                            [
                                $"{levels[0].Factor}",
                                $"{levels[0].Systems}",
                                "here",
                                .. levels.Select(cell => Scatter(cell.Simulated)),
                                $"{levels[0].Simulated.Exists * 100:F2}%",
                            ],
                            [
                                "",
                                "",
                                "paper",
                                .. levels.Select(cell => Scatter(cell.Published)),
                                $"{levels[0].Published.Exists * 100:F2}%",
                            ],
                        ]
                )
        );
    }

    private static void ShowTable5(Sheet sheet, PaperStudy study)
    {
        sheet.Heading("Table 5: the share of components that failed at every level");
        sheet.Table(
            ["Factor between components", "Systems", "Here", "Paper"],
            study
                .Existence.Where(point => point.Published is not null)
                .Select(point =>
                    (string[])[$"{point.Factor}", $"{point.Systems}", $"{point.Exists:F4}", $"{point.Published:F4}"]
                )
        );
    }

    private static void ShowBiases(Sheet sheet, PaperStudy study)
    {
        sheet.Heading("Sum of relative biases, by the factor p between levels");
        Grid(sheet, "p", study.BiasByFactor, point => Figure.Count(point.Systems, "system"));
        sheet.Heading("The same with 10 systems, by the factors p1 (level 1 to 2) and p2 (level 2 to 3, across)");
        Grid(sheet, "p1", study.BiasByTwoFactors.Where(point => ShownFactors.Contains(point.P2)), point =>
            $"{point.P2}"
        );
        sheet.Say(
            "Below a factor of 1 hazards fall with the level, "
                + "and the restricted estimates are wrong however many systems there are."
        );
    }

    private static void Grid(Sheet sheet, string corner, IEnumerable<BiasPoint> points, Func<BiasPoint, string> column)
    {
        IGrouping<double, BiasPoint>[] rows =
        [
            .. points.Where(point => ShownFactors.Contains(point.P1)).GroupBy(point => point.P1),
        ];
        sheet.Table(
            [corner, .. rows[0].Select(column)],
            rows.Select(row => (string[])[$"{row.Key}", .. row.Select(point => Decimals(point.Bias))])
        );
    }

    private static string Scatter(Spread? spread) => $"{Decimals(spread?.Mean)} ({Decimals(spread?.Sd)})";

    private static string Decimals(double? value) => value is null ? Figure.Unknown : $"{value:F2}";
}
