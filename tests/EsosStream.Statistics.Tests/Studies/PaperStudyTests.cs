using EsosStream.Statistics.Simulation;
using EsosStream.Statistics.Studies;

namespace EsosStream.Statistics.Tests.Studies;

public class PaperStudyTests
{
    // Ten times the paper's replicates, so that the Monte Carlo error to allow for is nearly all the paper's own.
    private static readonly MonteCarlo Run = new(100_000, Seed: 1);
    private static readonly string[] Names = ["1", "2", "3", "4"];

    [Fact]
    public void Table_4_reproduces()
    {
        PaperCell[] cells = PaperStudy.RunTable4(Run);

        Assert.Equal(36, cells.Length);
        Assert.All(cells, cell =>
        {
            AssertShare(cell.Published.Exists, cell.Simulated.Exists);

            // With few systems level 3 is so heavy-tailed that its moments do not settle, and level 2's deviation
            // hardly does.
            (double mean, double sd) = (Assert.NotNull(cell.Published.Mean), Assert.NotNull(cell.Published.Sd));
            if (cell is { Systems: > 10 } or { Simulated.Level: < 3 })
            {
                Assert.Equal(
                    mean,
                    Assert.NotNull(cell.Simulated.Mean),
                    0.005 + (4 * sd / Math.Sqrt(10_000 * cell.Published.Exists))
                );
                Assert.Equal(sd, Assert.NotNull(cell.Simulated.Sd), 0.005 + (sd * (cell.Systems == 5 ? 0.2 : 0.06)));
            }
        });
    }

    [Fact]
    public void Table_5_reproduces()
    {
        ExistencePoint[] points =
        [
            .. PaperStudy.RunExistence(Run with { Replicates = 20_000 }).Where(point => point.Published is not null),
        ];

        Assert.Equal(9, points.Length);
        Assert.All(points, point => AssertShare(Assert.NotNull(point.Published), point.Exists));
    }

    // Expected: an independent simulation of 100,000 replicates, rounded to one decimal.
    [Theory]
    [InlineData(1, 9.2, 8.2, 8.0)]
    [InlineData(2, 9.9, 9.5, 9.5)]
    [InlineData(10, 10.6, 9.9, 9.7)]
    public void The_null_distribution_has_the_known_95_percent_points(
        double second,
        double of10,
        double of25,
        double of50
    ) => Assert.All([(10, of10), (25, of25), (50, of50)], ((int Systems, double Point) known) => Assert.Equal(
                known.Point,
                NullStudy
                    .Run(
                        new(
                            [
                                [1, second],
                                [1, second],
                                [1, second],
                            ],
                            known.Systems
                        ),
                        Run with
                        {
                            Replicates = 400_000,
                        }
                    )
                    .Quantiles["0.95"],
                0.15
            ));

    [Theory]
    [InlineData(1)]
    [InlineData(50)]
    [InlineData(30_001)]
    public void Quantiles_are_the_order_statistics_of_the_replicates(int replicates)
    {
        var design = new Design(
            [
                [1, 1],
                [1, 1],
                [1, 1],
            ],
            10
        );
        MonteCarlo run = Run with { Replicates = replicates };
        double[] sorted = [.. NullStudy.Statistics(design, run).Order()];

        Assert.Equal(
            [.. ((double[])[0.9, 0.95, 0.99]).Select(share => sorted[(int)Math.Ceiling(share * replicates) - 1])],
            NullStudy.Run(design, run).Quantiles.Values
        );
    }

    [Fact]
    public void Pooling_by_exposure_answers_far_more_often_than_the_theorem()
    {
        CellStudy cell = EstimatesStudy
            .Run(
                new(
                    [
                        [1, 1, 1],
                        [1, 1, 1],
                        [1, 1, 1],
                        [1, 1, 1],
                    ],
                    5
                ),
                Names,
                Run
            )
            .Cells[0];

        // In each system the component fails at level 1, 2, 3 or never, each with chance 1/4.
        Assert.Equal(1 - (3 * Math.Pow(0.75, 5)) + (3 * Math.Pow(0.5, 5)) - Math.Pow(0.25, 5), cell.Exists, 0.006);
        Assert.Equal(1 - Math.Pow(0.75, 5), cell.Unrestricted.Exists, 0.006);
        Assert.Equal(1 - Math.Pow(0.5, 5), cell.ExistsByPooling, 0.002);
    }

    [Fact]
    public void Restricting_lowers_the_deviation_and_is_biased_where_hazards_fall()
    {
        PaperStudy study = PaperStudy.Run(Run with { Replicates = 640 }, densities: true);
        double Bias(double factor) =>
            Assert.NotNull(study.BiasByFactor.Single(point => point.Systems == 50 && point.P1 == factor).Bias);

        Assert.All(study.Table3.Where(cell => cell.Systems >= 25), cell =>
            Assert.True(cell.Simulated.Sd < cell.Simulated.Unrestricted.Sd)
        );
        Assert.True(Bias(0.5) > 1 && Bias(1.5) < 0.2);
        Density density = Assert.IsType<Density>(study.Table3.First(cell => cell.Systems == 25).Simulated.Density);
        Assert.Equal(0.99, density.Y.Sum() * (density.X[1] - density.X[0]), 0.02);
    }

    [Fact]
    public void The_systems_needed_agree_with_the_normal_approximation()
    {
        // One of two components takes 60% of the failures: (1.96 * 0.5 + 0.84 * 0.49)^2 / 0.1^2 = 194 systems.
        PowerStudy study = PowerStudy.Of(
            new(
                [
                    [1.5],
                    [1],
                ],
                systems: 0
            ),
            target: 0.8,
            Run with
            {
                Replicates = 10_000,
            }
        );

        Assert.InRange(Assert.NotNull(study.SystemsNeeded), 180, 220);
    }

    [Fact]
    public void Power_starts_at_the_size_and_grows_with_distance_and_systems()
    {
        PowerStudy study = PowerStudy.OfPaper(Run with { Replicates = 500 });
        PowerPoint[] Of(int level, int systems) =>
            [.. study.Points.Where(point => point.Level == level && point.Systems == systems)];

        Assert.All([1, 2], (int level) =>
        {
            Assert.InRange(Of(level, 10)[..5].Average(point => point.Power), 0.035, 0.075);
            Assert.True(
                Of(level, 50)[^10..].Average(point => point.Power)
                    > Math.Max(0.7, Of(level, 10)[^10..].Average(point => point.Power) + 0.3)
            );
        });
    }

    private static void AssertShare(double published, double simulated) =>
        Assert.Equal(published, simulated, 0.0001 + (4 * Math.Sqrt(simulated * (1 - simulated) / 10_000)));
}
