using EsosStream.Statistics.Simulation;

namespace EsosStream.Statistics.Studies;

/// <summary>One level of component 1, as simulated here and as the paper prints it.</summary>
/// <param name="Factor">In Table 4, p: each level's multiplier over the one before.</param>
public sealed record PaperCell(
    double? Factor,
    int Systems,
    CellStudy Simulated,
    Spread Published,
    Spread? PublishedUnrestricted
);

/// <param name="Factor">Each component's multipliers over those of the one before.</param>
/// <param name="Published">Null between the points of Table 5.</param>
public sealed record ExistencePoint(double Factor, int Systems, double Exists, double? Published);

/// <param name="P1">Level 2's multiplier over level 1's.</param>
/// <param name="P2">Level 3's over level 2's.</param>
/// <param name="Bias">
/// The sum over component 1's levels of |mean - truth| / truth; null if its estimates never existed.
/// </param>
public sealed record BiasPoint(double P1, double P2, int Systems, double? Bias);

/// <summary>The simulations of the paper's sections 4.1 and 4.2, all of 3-out-of-4 systems.</summary>
/// <param name="Table3">
/// The paper does not give the multipliers of components 2 to 4; here they are component 1's.
/// </param>
/// <param name="Existence">Table 5, and the curve through it.</param>
/// <param name="BiasByFactor">With p1 = p2, for all components.</param>
/// <param name="BiasByTwoFactors">For component 1 in ten systems; the other components stay at 1.</param>
public sealed record PaperStudy(
    int Replicates,
    long Seed,
    IReadOnlyList<PaperCell> Table3,
    IReadOnlyList<PaperCell> Table4,
    IReadOnlyList<ExistencePoint> Existence,
    IReadOnlyList<BiasPoint> BiasByFactor,
    IReadOnlyList<BiasPoint> BiasByTwoFactors
)
{
    private const int Levels = 3;

    private static readonly string[] Names = ["1", "2", "3", "4"];

    /// <param name="densities">
    /// Whether Table 3's cells for 25 systems get the curves of the paper's density plot.
    /// </param>
    public static PaperStudy Run(MonteCarlo run, bool densities = false) =>
        new(
            run.Replicates,
            run.Seed,
            RunTable3(run.Part(0, 0.01), densities),
            RunTable4(run.Part(1, 0.02)),
            RunExistence(run.Part(2, 0.04)),
            RunBiasByFactor(run.Part(3, 0.48)),
            RunBiasByTwoFactors(run.Part(4, 0.45))
        );

    internal static PaperCell[] RunTable4(MonteCarlo run)
    {
        IEnumerable<PaperCell>[] rows = Each(Published.Table4, run, (row, part) =>
        {
            EstimatesStudy study = Study(_ => Rising(row.Factor, row.Factor), row.Systems, part);
            return row.Restricted.Zip(study.Cells, (published, cell) =>
                new PaperCell(row.Factor, row.Systems, cell, published, null)
            );
        });
        return [.. rows.SelectMany(cells => cells)];
    }

    internal static ExistencePoint[] RunExistence(MonteCarlo run)
    {
        int[] sizes = [5, 10, 25];
        var points =
            from step in Enumerable.Range(10, 11)
            from systems in sizes
            select (Factor: step / 10.0, Systems: systems);
        return Each([.. points], run, (point, part) => ExistenceAt(point.Factor, point.Systems, part));
    }

    private static ExistencePoint ExistenceAt(double factor, int systems, MonteCarlo run)
    {
        double? published = Published
            .Table5.Where(row => row.Factor == factor && row.Systems == systems)
            .Select(row => (double?)row.Exists)
            .SingleOrDefault();
        return new(factor, systems, Study(Multipliers, systems, run).Exists, published);

        double[] Multipliers(int component) =>
            [.. Rising(1.5, 1.5).Select(value => value * Math.Pow(factor, component))];
    }

    private static PaperCell[] RunTable3(MonteCarlo run, bool densities)
    {
        IEnumerable<PaperCell>[] rows = Each(Published.Table3, run, (row, part) =>
        {
            EstimatesStudy study = Study(_ => [2, 2.5, 2.75], row.Systems, part, densities && row.Systems == 25);
            return study.Cells.Take(Levels).Select(Beside);

            PaperCell Beside(CellStudy cell, int outCount) =>
                new(null, row.Systems, cell, row.Restricted[outCount], row.Unrestricted[outCount]);
        });
        return [.. rows.SelectMany(cells => cells)];
    }

    private static BiasPoint[] RunBiasByFactor(MonteCarlo run)
    {
        int[] sizes = [5, 10, 25, 50];
        var points =
            from systems in sizes
            from step in Enumerable.Range(4, 77)
            select (Factor: step / 40.0, Systems: systems);
        return Each([.. points], run, (point, part) =>
            BiasAt(point.Factor, point.Factor, point.Systems, forAll: true, part)
        );
    }

    private static BiasPoint[] RunBiasByTwoFactors(MonteCarlo run)
    {
        var points =
            from first in Enumerable.Range(1, 20)
            from second in Enumerable.Range(1, 20)
            select (P1: first / 10.0, P2: second / 10.0);
        return Each([.. points], run, (point, part) => BiasAt(point.P1, point.P2, systems: 10, forAll: false, part));
    }

    /// <param name="forAll">Whether every component's multipliers rise, and not only the first's.</param>
    private static BiasPoint BiasAt(double p1, double p2, int systems, bool forAll, MonteCarlo run)
    {
        EstimatesStudy study = Study(
            component => forAll || component == 0 ? Rising(p1, p2) : Rising(1, 1),
            systems,
            run
        );
        double? bias = study.Cells[0].Mean is null ? null : study.Cells.Take(Levels).Sum(RelativeBias);
        return new(p1, p2, systems, bias);

        static double RelativeBias(CellStudy cell) => cell.Mean is { } mean ? Math.Abs((mean / cell.Truth) - 1) : 0;
    }

    private static double[] Rising(double first, double second) => [1, first, first * second];

    private static EstimatesStudy Study(
        Func<int, double[]> multipliers,
        int systems,
        MonteCarlo run,
        bool densities = false
    )
    {
        Design design = new([.. Enumerable.Range(0, Names.Length).Select(multipliers)], systems);
        return EstimatesStudy.Run(design, Names, run, densities);
    }

    private static TResult[] Each<T, TResult>(T[] items, MonteCarlo run, Func<T, MonteCarlo, TResult> study) =>
        [.. items.Select((item, index) => study(item, run.Part(index, 1.0 / items.Length)))];
}
