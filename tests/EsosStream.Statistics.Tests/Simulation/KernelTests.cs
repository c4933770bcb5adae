using System.Numerics;
using System.Text.Json;
using EsosStream.Statistics.Baselines;
using EsosStream.Statistics.Estimation;
using EsosStream.Statistics.Simulation;
using EsosStream.Statistics.Studies;

namespace EsosStream.Statistics.Tests.Simulation;

public class KernelTests
{
    private static readonly double[][] Multipliers =
    [
        [1, 2, 3],
        [0.5, 4, 1],
        [2, 2, 9],
        [3, 0.1, 5],
    ];
    private static readonly string[] Names = ["a", "b", "c", "d"];

    private static readonly Baseline[][] BaselineSets =
    [
        [new Weibull(2), new Weibull(2), new Weibull(2), new Weibull(2)],
        [new Exponential(1e-9), new Exponential(3e-9), new Exponential(2e-9), new Exponential(1e-9)],
        [new Weibull(2), new Gamma(2, 0.3), new Lognormal(0, 1), new Pareto(0.1)],
    ];

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(2)]
    public void A_large_sample_gives_back_its_multipliers(int baselines)
    {
        EstimatesStudy study = EstimatesStudy.Run(
            new(Multipliers, BaselineSets[baselines], 3000),
            Names,
            new(16, Seed: 1)
        );

        Assert.All(study.Cells, cell =>
            Assert.Equal(
                cell.Truth,
                Assert.NotNull(cell.Unrestricted.Mean),
                4.5 * Assert.NotNull(cell.Unrestricted.Sd) / Math.Sqrt(16)
            )
        );
    }

    [Fact]
    public void Each_lane_has_the_statistics_of_the_scalar_likelihood()
    {
        // Three systems leave many cells without a failure or without exposure.
        Sampler sampler = new Design(Multipliers, 3).NewSampler();
        Batch batch = sampler.Batch;
        double[] homogeneity = new double[Batch.Lanes],
            order = new double[Batch.Lanes];
        for (int first = 0; first < 400; first += Batch.Lanes)
        {
            sampler.Draw(seed: 1, first, default);
            batch.Homogeneity(homogeneity);
            batch.Order(order);
            for (int lane = 0; lane < Batch.Lanes; lane++)
            {
                Tally[][] cells =
                [
                    .. Enumerable
                        .Range(0, 12)
                        .Select(cell => new Tally(
                            (long)batch.At(batch.Failures, cell, lane),
                            batch.At(batch.Exposures, cell, lane)
                        ))
                        .Chunk(3),
                ];
                TallyTable table = Inference.Tables.ByComponent(cells);
                double restricted = cells.Sum(levels => Likelihood.Restricted(levels));

                Assert.All(table.Pooled(), level => Assert.Equal(3, level.Failures));
                Assert.Equal(2 * (restricted - Likelihood.Restricted(table.Pooled())), homogeneity[lane], 1e-9);
                Assert.Equal(
                    2 * (cells.Sum(levels => Likelihood.Unrestricted(levels)) - restricted),
                    order[lane],
                    1e-9
                );
            }
        }
    }

    [Fact]
    public void The_thread_count_changes_nothing_and_the_seed_does()
    {
        static string Study(long seed, int threads) =>
            JsonSerializer.Serialize(
                EstimatesStudy
                    .Run(new(Multipliers, 10), Names, new(9001, seed) { Threads = threads }, densities: true)
                    .Cells
            );

        Assert.Equal(Study(1, threads: 1), Study(1, threads: 7));
        Assert.NotEqual(Study(1, threads: 1), Study(2, threads: 1));
    }

    [Fact]
    public void A_replicate_allocates_nothing()
    {
        TallyTable observed = Inference.Tables.Of([new(900, 1)], [new(3, 0.01)]);
        var counts = new CountSampler(observed);
        counts.AllocateByExposure([(0, 0), (1, 0)]);
        double[] statistics = new double[Batch.Lanes];
        Assert.All(
            [
                new Design(Multipliers, 25).NewSampler(),
                counts,
                new RelabelSampler(
                    [
                        [new(1, 1), new(0, 1)],
                    ],
                    2,
                    1
                ),
            ],
            (Sampler sampler) =>
            {
                long Allocated()
                {
                    long before = GC.GetAllocatedBytesForCurrentThread();
                    for (int first = 0; first < 4096; first += Batch.Lanes)
                    {
                        sampler.Draw(seed: 1, first, default);
                        sampler.Batch.Homogeneity(statistics);
                    }

                    return GC.GetAllocatedBytesForCurrentThread() - before;
                }

                // The first round loads types and tables.
                Assert.Equal(0, Math.Min(Allocated(), Allocated()));
            }
        );
    }

    [Fact]
    public void A_run_stops_when_it_is_cancelled()
    {
        using var stop = new CancellationTokenSource();
        var run = new MonteCarlo(10_000_000, Seed: 1, stop.Token) { Advanced = _ => stop.Cancel() };

        Assert.ThrowsAny<OperationCanceledException>(() => EstimatesStudy.Run(new(Multipliers, 5), Names, run));
    }

    [Fact]
    public void The_lanes_logarithms_are_as_good_as_their_type()
    {
        var random = new Random(4);
        for (int trial = 0; trial < 10_000; trial++)
        {
            double x = Math.Exp(Math.Pow((8 * random.NextDouble()) - 4, 3));

            Relative.Equal(Math.Log(x), LaneLog.Of(new Vector<double>(x))[0]);
            Relative.Equal(Math.Log((float)x), LaneLog.Of(new Vector<float>((float)x))[0], 5e-7);
        }
    }

    [Theory]
    [InlineData(12, 0.3)]
    [InlineData(5000, 0.002)]
    [InlineData(40, 0.55)]
    [InlineData(100_000, 0.97)]
    public void Binomial_draws_follow_the_distribution(int trials, double chance)
    {
        var random = new SplitMix(5, 0);
        var binomial = new Binomial(chance);
        long[] draws = [.. Enumerable.Range(0, 100_000).Select(_ => binomial.Draw(trials, ref random)).Order()];

        // Kolmogorov's 99.9% point for 100,000 draws.
        Assert.All(draws.Distinct(), (long value) =>
            Assert.Equal(
                MathNet.Numerics.Distributions.Binomial.CDF(chance, trials, value),
                (draws.AsSpan().LastIndexOf(value) + 1.0) / draws.Length,
                0.0062
            )
        );
    }
}
