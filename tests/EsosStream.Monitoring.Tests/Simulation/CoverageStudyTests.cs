using EsosStream.Monitoring.Simulation;
using EsosStream.Monitoring.Tests.Analysis;

namespace EsosStream.Monitoring.Tests.Simulation;

public class CoverageStudyTests
{
    private const int Replicates = 3000;

    // The aims are 92 to 98% and 4 to 6%.
    // Each may be missed by two standard errors here; docs/evidence/estimates.md has longer runs.
    private static readonly double Slack = 2 * Math.Sqrt(0.05 * 0.95 / Replicates);

    [Theory]
    [InlineData(1, false)]
    [InlineData(1.5, false)]
    [InlineData(1, true)]
    [InlineData(1.5, true)]
    public void With_25_systems_the_bounds_cover_and_the_tests_keep_their_size(double step, bool repaired)
    {
        double[] levels = [1, step, step * step];
        var simulator = new FleetSimulator(Logs.Truly(null, levels, levels, levels, levels), 25, Seed: 0)
        {
            ObservationTime = repaired ? 1 : null,
            RepairTime = repaired ? 0.3 : null,
        };

        CoverageStudy study = CoverageStudy.Run(simulator, new(Replicates, Seed: 1));

        Assert.All(study.Cells, cell => Assert.InRange(Assert.NotNull(cell.Coverage), 0.92, 0.98 + (Slack / 2)));
        Assert.InRange(study.Rejects.Homogeneity, 0.04 - Slack, 0.06 + Slack);
        Assert.InRange(study.Rejects.Order, step == 1 ? 0.02 : 0, 0.06 + Slack);
        Assert.InRange(study.Rejects.Baseline, 0.02, 0.06 + Slack);
    }
}
