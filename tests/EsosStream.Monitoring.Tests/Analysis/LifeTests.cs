using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Reports;
using EsosStream.Monitoring.Simulation;
using EsosStream.Monitoring.Timelines;
using EsosStream.Statistics.Baselines;
using EsosStream.Statistics.Estimation;

namespace EsosStream.Monitoring.Tests.Analysis;

public class LifeTests
{
    private static readonly BaselineSpec OpenWeibull = new(new Weibull(1)) { FitShape = true };
    private static readonly BaselineSpec OpenLognormal = new(new Weibull(1)) { FitLognormal = true };

    // SciPy's weibull_min and lognorm: the maximum of logpdf over the failures plus logsf over the others, and the roots
    // of its profile at 1.92 below that.
    [Fact]
    public void Censored_lives_give_what_SciPy_gives()
    {
        LifeData ages = Ages([61, 95, 118, 140, 152, 177, 203, 231, 260], [80, 150, 240, 270, 270, 270]);

        LifeFit weibull = ages.Fit(LifeFamily.Weibull)!;
        LifeFit lognormal = ages.Fit(LifeFamily.Lognormal)!;

        Assert.Equal(2.32179, weibull.Shape, 1e-3);
        Near((247.100, 188.780, 370.081), weibull.Scale, weibull.Bounds.Scale);
        Near((218.935, 167.361, 331.854), weibull.MeanLife, weibull.Bounds.MeanLife);
        Near((93.743, 40.796, 143.751), weibull.B10, weibull.Bounds.B10);
        Assert.Equal(0.59183, lognormal.Shape, 1e-3);
        Near((203.507, 146.349, 317.302), lognormal.Scale, lognormal.Bounds.Scale);
        Near((242.459, 172.923, 481.265), lognormal.MeanLife, lognormal.Bounds.MeanLife);
        Near((95.320, 51.829, 134.699), lognormal.B10, lognormal.Bounds.B10);
        Assert.Equal(-57.03855 + 57.21255, lognormal.LogLikelihood - weibull.LogLikelihood, 1e-3);
    }

    [Fact]
    public void The_plot_allows_for_parts_that_leave_and_parts_that_enter_late()
    {
        LifeData ages = Ages([10, 40], [20, 50]);
        ages.AddExposure(0, 0, fromAge: 30, toAge: 60);

        // Four are watched at 10, and three at 40: 1 - 4/5, and then 1 - 4/5 × 3/4.
        Assert.Equal([(10, 0.2), (40, 0.4)], ages.Observed().Select(p => (Math.Round(p.Age), Math.Round(p.Failed, 9))));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void The_life_with_none_out_is_found_through_load_sharing_and_repairs(bool isLognormal)
    {
        Baseline truth = isLognormal ? new Lognormal(Math.Log(900), 0.5) : new Weibull(3, 900);
        FleetHistory history = new FleetSimulator(Logs.Truly(new(truth), [1, 5], [1, 5]), 400, Seed: 3)
        {
            ObservationTime = 2500,
            RepairTime = 200,
            Replace = true,
        }.History();

        FleetReport report = history.Under(isLognormal ? OpenLognormal : OpenWeibull).Report(replicates: 10);

        FittedParameters fitted = report.Fitted;
        Assert.Equal(900, fitted.Scale!.Value, tolerance: 30);
        Assert.Equal(900 * (isLognormal ? Math.Exp(0.125) : 0.89298), fitted.MeanLife!.Value, tolerance: 35);
        Assert.Equal(900 * (isLognormal ? Math.Exp(-0.64078) : 0.47231), fitted.B10!.Value, tolerance: 25);
        Assert.Matches(
            isLognormal ? "^The lognormal fits .* than" : "^The Weibull fits .* than",
            fitted.Lives[0].Summary
        );

        Assert.DoesNotContain("scale", report.Baselines[0].Label, StringComparison.Ordinal);

        // The paper's multipliers are of the same life.
        double expected = isLognormal ? 1 : Math.Pow(fitted.Scale.Value, -fitted.Shape!.Value);
        Assert.Equal(1, report.Pooled[0].Unrestricted!.Value / expected, tolerance: 2e-3);
        Assert.Equal(5, report.Pooled[1].Unrestricted!.Value / expected, tolerance: 0.7);
    }

    [Fact]
    public void Lives_that_are_all_alike_give_no_fit_and_say_so()
    {
        FittedParameters fitted = Logs.Of(Logs.Design(1, 1, OpenLognormal), [(5, 0)], [(5, 0)]).Report(10).Fitted;

        Assert.Null(fitted.MeanLife);
        Assert.StartsWith("The lognormal cannot be fitted", fitted.Problem, StringComparison.Ordinal);
        Assert.Contains("too few or too alike", fitted.Lives[0].Summary, StringComparison.Ordinal);
    }

    private static LifeData Ages(double[] failed, double[] survived)
    {
        var ages = new LifeData(components: 1, levels: 1);
        Array.ForEach([.. failed, .. survived], age => ages.AddExposure(0, 0, 0, age));
        Array.ForEach(failed, age => ages.AddFailure(0, 0, age));
        return ages;
    }

    private static void Near((double Value, double Lower, double Upper) expected, double value, Bounds bounds)
    {
        Assert.Equal(1, value / expected.Value, 1e-4);
        Assert.Equal(1, bounds.Lower / expected.Lower, 3e-3);
        Assert.Equal(1, bounds.Upper / expected.Upper, 3e-3);
    }
}
