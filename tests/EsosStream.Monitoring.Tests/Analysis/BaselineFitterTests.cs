using EsosStream.Monitoring.Analysis;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Reports;
using EsosStream.Monitoring.Simulation;
using EsosStream.Monitoring.Timelines;
using EsosStream.Statistics.Baselines;

namespace EsosStream.Monitoring.Tests.Analysis;

public class BaselineFitterTests
{
    private static readonly BaselineSpec OpenShape = new(new Weibull(1)) { FitShape = true };
    private static readonly BaselineSpec OpenLocation = new(new Exponential()) { FitLocation = true };

    [Fact]
    public void One_component_has_the_textbook_Weibull_shape()
    {
        double[] lives = [16, 34, 53, 75, 93, 120];

        double shape = Assert.NotNull(
            Logs.Of(Logs.Design(1, 1, OpenShape), [.. lives.Select(life => new[] { (life, 0) })]).Report().Fitted.Shape
        );

        // The likelihood equation of a complete Weibull sample.
        Assert.Equal(
            lives.Average(Math.Log),
            (lives.Sum(life => Math.Pow(life, shape) * Math.Log(life)) / lives.Sum(life => Math.Pow(life, shape)))
                - (1 / shape),
            1e-8
        );
    }

    [Theory]
    [InlineData(0.5)]
    [InlineData(3)]
    [InlineData(25)]
    public void A_shape_is_found_through_load_sharing_repairs_and_censoring(double truth)
    {
        Fleet fleet = Logs.Truly(new(new Weibull(truth, 900)), [1, 3], [2, 4], [0.5, 5]);
        FleetHistory history = new FleetSimulator(fleet, 300, Seed: 1)
        {
            ObservationTime = 2500,
            RepairTime = 100,
            Replace = true,
        }.History();

        ShapeRow fit = Assert.Single(history.Under(OpenShape).Report().Fitted.Shapes);

        Assert.InRange(truth, Assert.NotNull(fit.Lower), Assert.NotNull(fit.Upper));
        Assert.InRange(Assert.NotNull(fit.Upper / fit.Lower), 1.01, 1.12);
    }

    [Fact]
    public void A_component_with_a_baseline_of_its_own_has_a_shape_of_its_own()
    {
        Fleet fleet = Logs.Truly(null, [1, 1], [1, 1], [1, 1]) with
        {
            Baselines = [new(new Weibull(0.8)), new(new Weibull(3)), new(new Weibull(0.8))],
        };
        FleetHistory history = new FleetSimulator(fleet, 2000, Seed: 2).History();

        FittedParameters fitted = (
            history with
            {
                Fleet = fleet with { Baselines = [OpenShape, OpenShape with { Shared = false }, OpenShape] },
            }
        )
            .Report()
            .Fitted;

        Assert.Equal(["a c", "b"], fitted.Shapes.Select(row => string.Join(' ', row.Components)));
        Assert.Equal(0.8, Assert.NotNull(fitted.Shape), 0.05);
        Assert.Equal(3, fitted.Shapes[1].Shape, 0.3);
    }

    [Fact]
    public void The_location_is_the_smallest_cumulative_hazard_at_a_failure()
    {
        FleetReport report = Logs.Of(
                Logs.Design(2, 1, new(new Weibull(2)) { FitLocation = true }),
                [(3, 1)],
                [(5, 0)],
                [(4, 0)]
            )
            .Report();

        // (25 - 9) + (16 - 9)
        Assert.Equal((9, 23), (report.Fitted.Location, report.Estimates[0].Exposure));
    }

    [Fact]
    public void Shape_and_location_are_fitted_together()
    {
        Fleet fleet = Logs.Truly(new(new Located(new Weibull(2), 1)), [1, 2], [1, 2]);

        FittedParameters fitted = new FleetSimulator(fleet, 3000, Seed: 3)
            .History()
            .Under(OpenShape with { FitLocation = true })
            .Report()
            .Fitted;

        Assert.Equal(2, Assert.NotNull(fitted.Shape), 0.3);
        Assert.InRange(Assert.NotNull(fitted.Location), 1, 1.002);
    }

    [Theory]
    [InlineData(new double[0], "no failure", "no failure")]
    [InlineData(new double[] { 7 }, "one failure", "beyond the age of the first failure")]
    [InlineData(new double[] { 7, 7, 7 }, "same age", "beyond the age of the first failure")]
    [InlineData(new double[] { 7, 7.001, 7.002 }, "do not confine it", null)]
    public void A_fit_that_the_data_cannot_support_says_so(double[] failures, string ofShape, string? ofLocation)
    {
        FleetHistory history = Logs.Of(
            Logs.Design(2, 1),
            [
                [],
                .. failures.Select(time => new[] { (time, 0) }),
            ]
        ) with
        {
            AsOf = new(failures.DefaultIfEmpty(7).Max()),
        };

        FittedParameters shape = history.Under(OpenShape).Report().Fitted,
            location = history.Under(OpenLocation).Report().Fitted;

        Assert.Null(shape.Shape);
        Assert.Contains(ofShape, shape.Problem, StringComparison.Ordinal);
        Assert.Equal(ofLocation is null ? 7 : null, location.Location);
        Assert.Contains(ofLocation ?? "", location.Problem ?? "", StringComparison.Ordinal);
    }

    [Fact]
    public void A_shape_whose_exposures_would_overflow_asks_for_a_scale()
    {
        FleetHistory history = new FleetSimulator(
            Logs.Truly(new(new Weibull(30, 1e12)), [1], [1]),
            200,
            Seed: 4
        ).History();

        Assert.Contains(
            "give the baseline a scale near 1E+12",
            BaselineFitter.Fit(history.Under(OpenShape), default).Problem,
            StringComparison.Ordinal
        );
    }
}
