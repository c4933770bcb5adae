using EsosStream.Monitoring.Analysis;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Timelines;
using EsosStream.Statistics.Estimation;
using EsosStream.Statistics.Simulation;

namespace EsosStream.Monitoring.Simulation;

/// <param name="Failures">The mean number in a replicate.</param>
/// <param name="Coverage">How often the 95% bounds held the truth, among the replicates that had bounds.</param>
public sealed record CellCoverage(string Component, int Level, double Truth, double Failures, double? Coverage);

/// <summary>The share of replicates in which each test rejected at 5%.</summary>
public sealed record RejectionRates(double Homogeneity, double Order, double Baseline);

/// <summary>
/// How far to trust <c>fit</c> on a fleet like this one: simulated events go through the same fold, bounds and tests.
/// </summary>
public sealed record CoverageStudy(
    int Systems,
    int Replicates,
    long Seed,
    IReadOnlyList<CellCoverage> Cells,
    RejectionRates Rejects
)
{
    // With 199, a p-value of 5% or less is exactly one of the 10 most extreme ranks in 200.
    private const int ReplicatesPerTest = 199;

    public static CoverageStudy Run(FleetSimulator simulator, MonteCarlo run)
    {
        Fleet fleet = simulator.Fleet;
        double[][] truths = FleetSimulator.MultipliersOf(fleet);
        Score[] slices = run.Slices((first, end) => ScoreSlice(simulator, truths, run, first, end));
        double Mean(Func<Score, long> count) => (double)slices.Sum(count) / run.Replicates;

        List<CellCoverage> cells = [];
        foreach ((int component, string name) in fleet.Components.Index())
        {
            foreach ((int outCount, double truth) in truths[component].Index())
            {
                double failures = Mean(score => score.Cells[component, outCount].Failures);
                double bounded = Mean(score => score.Cells[component, outCount].Bounded);
                double covered = Mean(score => score.Cells[component, outCount].Covered);
                cells.Add(new(name, Level: outCount + 1, truth, failures, bounded > 0 ? covered / bounded : null));
            }
        }

        var rejections = new RejectionRates(
            Mean(score => score.HomogeneityRejections),
            Mean(score => score.OrderRejections),
            Mean(score => score.BaselineRejections)
        );
        return new(simulator.Systems, run.Replicates, run.Seed, cells, rejections);
    }

    private static Score ScoreSlice(FleetSimulator simulator, double[][] truths, MonteCarlo run, int first, int end)
    {
        var score = new Score(truths);
        for (int replicate = first; replicate < end; replicate++)
        {
            var random = new SplitMix(run.Seed, replicate);
            FleetSimulator reseeded = simulator with { Seed = (long)random.NextBits() };
            var options = new AnalysisOptions(ReplicatesPerTest, Seed: (long)random.NextBits());

            // The study is of the paper's bounds and tests, and fitting the effects would take most of its time.
            FleetHistory history = reseeded.History(run.Cancellation);
            history = history with { Fleet = history.Fleet with { Effects = new() { Kinds = EffectKinds.None } } };
            TallyTable tallies = history.Tally(history.Fleet.BaselinesAt(BaselineFit.None));
            score.Add(tallies, FleetAnalysis.Run(history, BaselineFit.None, tallies, options, run.Cancellation));
        }

        return score;
    }

    /// <param name="Bounded">The replicates that had bounds.</param>
    /// <param name="Covered">Those whose bounds held the truth.</param>
    private record struct CellScore(long Failures, int Bounded, int Covered);

    private sealed class Score(double[][] truths)
    {
        /// <summary>By component, and by how many are out.</summary>
        public CellScore[,] Cells { get; } = new CellScore[truths.Length, truths[0].Length];

        public int HomogeneityRejections { get; private set; }

        public int OrderRejections { get; private set; }

        public int BaselineRejections { get; private set; }

        public void Add(TallyTable tallies, FleetAnalysis analysis)
        {
            HomogeneityRejections += analysis.Tests.Homogeneity.Rejects ? 1 : 0;
            OrderRejections += analysis.Tests.Order.Rejects ? 1 : 0;
            BaselineRejections += analysis.BaselineCheck.Rejects ? 1 : 0;
            for (int component = 0; component < tallies.Components; component++)
            {
                foreach ((int outCount, Bounds? bounds) in ProfileBounds.Of(tallies.Of(component)).Index())
                {
                    double truth = truths[component][outCount];
                    ref CellScore cell = ref Cells[component, outCount];
                    cell.Failures += tallies[component, outCount].Failures;
                    cell.Bounded += bounds is null ? 0 : 1;
                    cell.Covered += bounds?.Lower <= truth && truth <= bounds?.Upper ? 1 : 0;
                }
            }
        }
    }
}
