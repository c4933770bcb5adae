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
public sealed record Rejections(double Homogeneity, double Order, double Baseline);

/// <summary>How far to trust <c>fit</c> on a fleet like this one: simulated events go through the same fold, bounds and tests.</summary>
public sealed record CoverageStudy(
    int Systems,
    int Replicates,
    long Seed,
    IReadOnlyList<CellCoverage> Cells,
    Rejections Rejects
)
{
    // With 199, a p-value of 5% or less is exactly one of the 10 most extreme ranks in 200.
    private const int ReplicatesPerTest = 199;

    public static CoverageStudy Run(FleetSimulator simulator, MonteCarlo run)
    {
        Fleet fleet = simulator.Fleet;
        double[] truths = [.. FleetSimulator.MultipliersOf(fleet).SelectMany(levels => levels)];
        Score[] slices = run.Slices(
            (first, end) =>
            {
                var score = new Score(truths);
                for (int replicate = first; replicate < end; replicate++)
                {
                    var random = new SplitMix(run.Seed, replicate);
                    FleetHistory history = (simulator with { Seed = (long)random.NextBits() }).History(
                        run.Cancellation
                    );
                    TallyTable tallies = history.Tally(fleet.BaselinesAt(BaselineFit.None));
                    score.Add(
                        tallies,
                        FleetAnalysis.Run(
                            history,
                            BaselineFit.None,
                            tallies,
                            new(ReplicatesPerTest, (long)random.NextBits()),
                            run.Cancellation
                        )
                    );
                }

                return score;
            }
        );

        double Mean(Func<Score, long> count) => (double)slices.Sum(count) / run.Replicates;
        return new(
            simulator.Systems,
            run.Replicates,
            run.Seed,
            [
                .. truths.Select(
                    (truth, cell) =>
                        new CellCoverage(
                            fleet.Components[cell / fleet.Design.Levels],
                            (cell % fleet.Design.Levels) + 1,
                            truth,
                            Mean(score => score.Cells[cell].Failures),
                            Mean(score => score.Cells[cell].Bounded) is > 0 and var bounded
                                ? Mean(score => score.Cells[cell].Covered) / bounded
                                : null
                        )
                ),
            ],
            new(Mean(score => score.Homogeneity), Mean(score => score.Order), Mean(score => score.Baseline))
        );
    }

    private sealed class Score(double[] truths)
    {
        public (long Failures, int Bounded, int Covered)[] Cells { get; } = new (long, int, int)[truths.Length];

        public int Homogeneity { get; private set; }

        public int Order { get; private set; }

        public int Baseline { get; private set; }

        public void Add(TallyTable tallies, FleetAnalysis analysis)
        {
            Homogeneity += analysis.Tests.Homogeneity.Rejects ? 1 : 0;
            Order += analysis.Tests.Order.Rejects ? 1 : 0;
            Baseline += analysis.BaselineCheck.Rejects ? 1 : 0;
            for (int component = 0; component < tallies.Components; component++)
            {
                foreach ((int level, Bounds? bounds) in ProfileBounds.Of(tallies.Of(component)).Index())
                {
                    int cell = (component * tallies.Levels) + level;
                    Cells[cell].Failures += tallies[component, level].Failures;
                    Cells[cell].Bounded += bounds is null ? 0 : 1;
                    Cells[cell].Covered += bounds?.Lower <= truths[cell] && truths[cell] <= bounds?.Upper ? 1 : 0;
                }
            }
        }
    }
}
