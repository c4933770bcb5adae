using EsosStream.Statistics.Effects;
using EsosStream.Statistics.Estimation;
using MathNet.Numerics.LinearAlgebra;

namespace EsosStream.Statistics.Tests.Effects;

/// <summary>Twelve systems at two levels, against R's glm and lme4.</summary>
public class EffectsFitterTests
{
    private static readonly int[] WholeFailures = [3, 12, 7, 1, 25, 5, 9, 0, 16, 4, 6, 38];
    private static readonly double[] WholeExposures = [95, 88, 92, 99, 80, 96, 90, 100, 85, 97, 94, 70];
    private static readonly int[] DegradedFailures = [1, 4, 1, 0, 11, 2, 2, 0, 5, 0, 2, 19];
    private static readonly double[] DegradedExposures = [5, 12, 8, 1, 20, 4, 10, 0.5, 15, 3, 6, 30];
    private static readonly double[] Sizes = [0, 1, 0, -1, 1, 0, 1, -1, 0, -1, 0, 2];

    private static readonly Terms Plain = new([0.1], levelCount: 2, effects: [], covariates: []);

    // glmer(y ~ level + offset(log(e)) + (1 | s), family = poisson, nAGQ = 25): a spread of 1.082048, an intercept of
    // -2.57028, and a step of 0.56154 with a standard error of 0.1792821.
    [Fact]
    public void At_its_spread_and_under_a_flat_prior_the_mode_is_that_of_lme4()
    {
        Vector<double> flat = Vector<double>.Build.Dense(Plain.CoefficientCount, 1e-6);

        Rates rates = Plain.RatesAt(new ModeFinder(Plain, Systems(Plain), default).Find(flat, 1.082048).Peak.Mode);

        Assert.Equal(0.56154, Math.Log(rates.Expected([0, 1], 1) / rates.Expected([0, 0], 1)), 1e-3);
        Assert.Equal(-2.57028, Math.Log(rates.Expected([0, 0], exposure: 1)), 1e-3);
    }

    [Fact]
    public void The_whole_fit_is_close_to_that_of_lme4()
    {
        EffectsFit fit = Fit(Plain);

        Assert.Equal(0.56154, Step(fit).Log, 0.01);
        Assert.Equal(0.1792821, Math.Sqrt(Step(fit).Variance), 0.003);

        // The maximum of the likelihood runs a little low with so few systems.
        Assert.InRange(fit.Spread.Quantile(0.5), 1.082, 1.25);
    }

    // glm(y ~ level + x + offset(log(e)), family = poisson).
    [Fact]
    public void Without_factors_a_covariate_is_close_to_that_of_glm()
    {
        var terms = new Terms([0.1], 2, effects: [], covariates: [Term.Independent(1)]) { SystemsDiffer = false };

        EffectsFit fit = Fit(terms);

        Estimate slope = fit[terms.Covariates[0]].Of([new(0, 1)]);
        Assert.Equal(0.9016063, slope.Log, 0.02);
        Assert.Equal(0.08930339, Math.Sqrt(slope.Variance), 0.003);
        Assert.Equal(0.6329323, Step(fit).Log, 0.02);
        Assert.Equal(0.17913357, Math.Sqrt(Step(fit).Variance), 0.003);
    }

    [Fact]
    public void The_information_is_the_slope_of_the_gradient()
    {
        // Three effects, of which the second has a basis of its own, and two covariates.
        var curve = new CurveBasis(bands: 3, rows: 4);
        curve.Add(2, (row, column) => Math.Pow(row, column + 1) / 4);
        Term[] effects = [Term.Independent(2), curve.ToTerm([]), Term.Independent(2)];
        var terms = new Terms([0.1, 0.2], 2, effects, [Term.Independent(2), Term.Independent(1)]) { Dispersion = 1.3 };
        ushort[][] bands =
        [
            [0, 0, 0, 0, 1],
            [0, 1, 1, 1, 0],
            [1, 1, 0, 2, 0],
            [1, 0, 1, 0, 1],
        ];
        var system = new SystemCells(
            bands.SelectMany(cell => cell).ToArray(),
            new Tally[] { new(2, 9), new(3, 4), new(1, 6), new(0, 5) }
        )
        {
            Covariates = [new(1, 1), new(2, -0.7)],
            Weight = 2,
        };
        Quadratic At(int moved, double by)
        {
            Vector<double> at = Vector<double>.Build.Dense(terms.CoefficientCount, i =>
                (0.02 * i) + (i == moved ? by : 0)
            );
            var sum = new LikelihoodSum(terms, at, spread: 0.4);
            sum.Add(system);
            return sum.ToQuadratic();
        }

        Quadratic here = At(0, 0);
        for (int term = 0; term < terms.CoefficientCount; term++)
        {
            (Quadratic above, Quadratic below) = (At(term, 1e-3), At(term, -1e-3));
            Assert.Equal(here.Gradient[term], (above.Value - below.Value) / 2e-3, 1e-3);
            Vector<double> slope = (below.Gradient - above.Gradient) / 2e-3;
            Assert.Equal(0, (here.Information.Row(term) - slope).InfinityNorm(), 1e-3);
        }
    }

    [Fact]
    public void With_no_evidence_a_spread_keeps_its_prior()
    {
        var posterior = SpreadPosterior.Of(_ => 0);

        // 0.3 lies at 0, and 0.7 * (1 - exp(-x)) below x, cut off at 4.
        Assert.Equal(0, posterior.Quantile(0.29));
        Assert.Equal(1, posterior.Quantile((0.3 + (0.7 * (1 - Math.Exp(-1)))) / (1 - (0.7 * Math.Exp(-4)))), 0.005);
    }

    [Fact]
    public void A_narrow_peak_between_two_points_of_the_grid_is_found()
    {
        var posterior = SpreadPosterior.Of(spread => -Math.Pow((spread - 0.63) / 0.02, 2) / 2);

        Assert.Equal(0.63, posterior.Quantile(0.5), 0.005);
        Assert.Equal(0.63 + (1.96 * 0.02), posterior.Quantile(0.975), 0.005);
    }

    // (10 + 1.92 -+ 1.96 * sqrt(9 + 0.96)) / 103.84
    [Fact]
    public void A_proportion_has_Wilsons_bounds()
    {
        Bounds bounds = Proportion.Bounds(10, 100);

        Assert.Equal(0.05523, bounds.Lower, 1e-5);
        Assert.Equal(0.17437, bounds.Upper, 1e-5);
    }

    [Fact]
    public void The_fit_can_be_cancelled() =>
        Assert.Throws<OperationCanceledException>(() => EffectsFitter.Fit(Plain, Systems(Plain), new(canceled: true)));

    private static EffectsFit Fit(Terms terms) =>
        Assert.IsType<EffectsFit>(EffectsFitter.Fit(terms, Systems(terms), default));

    private static Estimate Step(EffectsFit fit) => fit[Terms.Level].Of([new(1, 1), new(0, -1)]);

    private static SystemCells[] Systems(Terms terms) =>
        [
            .. Sizes.Select(
                (size, system) =>
                    new SystemCells(
                        new ushort[] { 0, 0, 0, 1 },
                        new Tally[]
                        {
                            new(WholeFailures[system], WholeExposures[system]),
                            new(DegradedFailures[system], DegradedExposures[system]),
                        }
                    )
                    {
                        Covariates = terms.Covariates.Count > 0 ? [new(0, size)] : [],
                    }
            ),
        ];
}
