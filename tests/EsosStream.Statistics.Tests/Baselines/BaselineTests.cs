using EsosStream.Statistics.Baselines;

namespace EsosStream.Statistics.Tests.Baselines;

public class BaselineTests
{
    private static readonly Baseline[] Families =
    [
        new Exponential(0.3),
        new Weibull(0.7, 900),
        new Weibull(3, 2),
        new Pareto(0.2),
        new Lognormal(6.5, 0.8),
        new Lognormal(0, 0.05),
        new Gamma(2.5, 300),
        new Gamma(0.3),
        new Gamma(200, 0.1),
        new Located(new Weibull(2, 10), 0.25),
    ];

    public static TheoryData<int> EveryFamily => [.. Enumerable.Range(0, Families.Length)];

    [Fact]
    public void Closed_forms_hold()
    {
        Relative.Equal(1.5, new Exponential(0.3).Cumulative(5));
        Relative.Equal(8, new Weibull(1.5, 100).Cumulative(400));
        Relative.Equal(Math.Log(4), new Pareto(2).Cumulative(8));
        Relative.Equal(4 - 0.25, new Located(new Weibull(2, 10), 0.25).Cumulative(20));
    }

    // Expected: -scipy.special.log_ndtr(-z).
    [Theory]
    [InlineData(-30, 4.906713927147908e-198)]
    [InlineData(-8, 6.220960574271743e-16)]
    [InlineData(0.5, 1.175911761593619)]
    [InlineData(29, 424.78741990973026)]
    [InlineData(31, 484.8539636271794)]
    [InlineData(1000, 500007.8266948122)]
    public void Lognormal_is_right_in_both_tails(double z, double expected) =>
        Relative.Equal(expected, new Lognormal(2, 0.25).Cumulative(Math.Exp(2 + (0.25 * z))), 1e-10);

    // Expected: scipy.special.gammainc and gammaincc.
    [Theory]
    [InlineData(2.5, 1e-20, 3.00901111225468e-51)]
    [InlineData(2.5, 1e-6, 3.009008962961892e-16)]
    [InlineData(2.5, 30, 25.13331590350649)]
    [InlineData(2.5, 240, 232.05748102262555)]
    [InlineData(0.3, 1e-14, 7.030642086848317e-05)]
    [InlineData(0.3, 400, 405.29156731015274)]
    [InlineData(200, 100, 9.343150072988544e-19)]
    [InlineData(200, 690, 246.79261487007568)]
    public void Gamma_is_right_in_both_tails(double shape, double x, double expected) =>
        Relative.Equal(expected, new Gamma(shape, 7).Cumulative(7 * x), 1e-10);

    [Fact]
    public void Gamma_goes_on_where_its_survival_underflows()
    {
        // At shape 2, S = (1 + x) exp(-x) and the hazard is x / (1 + x).
        Relative.Equal(5000 - Math.Log(5001), new Gamma(2).Cumulative(5000));
        Relative.Equal(5000.0 / 5001, Math.Exp(new Gamma(2).LogHazard(5000)));
    }

    [Theory]
    [MemberData(nameof(EveryFamily))]
    public void AgeAt_undoes_Cumulative(int family) =>
        Assert.All([1e-5, 0.01, 0.69, 0.7, 5, 40, 600], (double hazard) =>
            Relative.Equal(hazard, Families[family].Cumulative(Families[family].AgeAt(hazard)), 1e-9)
        );

    [Theory]
    [MemberData(nameof(EveryFamily))]
    public void The_hazard_is_the_slope_of_the_cumulative_hazard(int family) =>
        Assert.All([0.01, 1, 30, 600], (double hazard) =>
        {
            Baseline baseline = Families[family];
            double age = baseline.AgeAt(hazard),
                step = age * 1e-5;
            Relative.Equal(
                (baseline.Cumulative(age + step) - baseline.Cumulative(age - step)) / (2 * step),
                Math.Exp(baseline.LogHazard(age)),
                1e-6
            );
        });

    [Theory]
    [MemberData(nameof(EveryFamily))]
    public void A_new_component_has_no_exposure_and_no_NaN(int family)
    {
        Assert.Equal(0, Families[family].Cumulative(0));
        Assert.Equal(0, Families[family].Over(0, 0));
        Assert.False(double.IsNaN(Families[family].LogHazard(0)));
    }

    [Fact]
    public void A_short_stretch_late_in_life_keeps_its_digits()
    {
        // 1e6 + 1e-12 is 1e6 in a double, so a plain difference would give 0.
        Relative.Equal(2e6 * 1e-12, new Weibull(2).Over(1e6, 1e-12));
        Relative.Equal(1e-18, new Pareto().Over(1e6, 1e-12));
        Relative.Equal(1e-12 * 1e6 / (1e6 + 1), new Gamma(2).Over(1e6, 1e-12));
    }

    [Fact]
    public void Exposure_begins_at_the_end_of_a_failure_free_period()
    {
        var located = new Located(new Exponential(), 5);

        Assert.Equal([0, 2, 3], [located.Over(1, 3), located.Over(4, 3), located.Over(6, 3)]);
        Assert.Equal([double.NegativeInfinity, 0], [located.LogHazard(4.9), located.LogHazard(5)]);
        Relative.Equal(Math.Log(3), new Pareto(2).Over(1, 5));
    }
}
