using EsosStream.Statistics.Estimation;
using MathNet.Numerics.LinearAlgebra;

namespace EsosStream.Statistics.Effects;

/// <summary>A logarithm whose error is <c>loadings · z</c>, for standard normal z that all of a fit's share.</summary>
internal sealed record Uncertain(double Log, double[] Loadings);

/// <summary>
/// All that forecasts need of a fit, in plain arrays that can be stored. It averages the model that has effects with the
/// one that has none, as a normal distribution with the mixture's mean and covariance.
/// </summary>
/// <remarks>
/// The posterior of the weighted tallies already holds the error of each level's mean rate. So the errors here are
/// those of differences from the conditions under which systems ran with none out.
/// </remarks>
/// <param name="Chance">See <see cref="EffectsFit.Chance"/>.</param>
/// <param name="Effects">By effect and row of its basis, against the mean over the fleet's exposure.</param>
/// <param name="Levels">
/// By level, loadings. If the conditions under which it was seen were worse than is thought, the level is better.
/// </param>
/// <param name="Covariates">If the fleet has effects, and so are <paramref name="Factors"/>.</param>
/// <param name="Tallies">By component and level, with the exposure weighted by the effects.</param>
/// <param name="UsualLogs">By level, of the mean product of the passing terms; null if there are none.</param>
internal sealed record EffectsPosterior(
    double Chance,
    Uncertain[][] Effects,
    double[][] Levels,
    Estimate[] Covariates,
    SystemFactors Factors,
    Tally[][] Tallies,
    double[]? UsualLogs = null
)
{
    // Keeps the covariance positive definite whatever the rounding.
    private const double Ridge = 1e-10;

    public static EffectsPosterior Of(EffectsFit fit, Allowances allowances)
    {
        Terms terms = fit.Terms;
        Matrix<double> root = RootOfEffects(fit);
        Vector<double>[] levels =
        [
            .. Enumerable.Range(0, terms.LevelCount).Select(_ => Vector<double>.Build.Dense(root.ColumnCount)),
        ];
        List<Uncertain[]> effects = [];
        (double logOfMeans, double logOfPassing) = (0, 0);
        foreach ((int index, Allowance allowance) in allowances.Effects.Index())
        {
            TermFit term = fit[terms.Effects[index]];
            Block columns = terms.Coefficients[terms.Effects[index]];
            int first = columns.Start - terms.Coefficients[Terms.Level].End;
            Matrix<double> own = root.SubMatrix(first, columns.Count, 0, root.ColumnCount);
            Matrix<double> bands = term.Term.Basis.SubMatrix(0, term.Term.Bands, 0, columns.Count);
            Vector<double> MeanRow(int level) => Vector<double>.Build.Dense(allowance.SharesAt(level)) * bands;

            Vector<double> usual = MeanRow(0);
            for (int level = 1; level < levels.Length; level++)
            {
                levels[level] += (usual - MeanRow(level)) * own;
            }

            double mean = term.LogOfMean(allowance.Weights);
            Uncertain At(double log, int row) =>
                new(fit.Chance * (log - mean), [.. (term.Term.Basis.Row(row) - usual) * own]);

            effects.Add([.. term.Logs.Select(At)]);
            logOfMeans += mean;
            logOfPassing += term.Term.Passes ? mean : 0;
        }

        double UsualAt(int level)
        {
            (double with, double without) = allowances.OfPassing[level];
            return with > 0 ? fit.Chance * (Math.Log(with / without) - logOfPassing) : 0;
        }

        return new(
            fit.Chance,
            [.. effects],
            Array.ConvertAll(levels, level => level.ToArray()),
            [.. Enumerable.Range(terms.Covariates.Start, terms.Covariates.Count).SelectMany(term => Own(fit[term]))],
            fit.Factors,
            Weighted(allowances, fit.Chance, Math.Exp(-logOfMeans)),
            terms.Passing.Count > 0 ? [.. Enumerable.Range(0, terms.LevelCount).Select(UsualAt)] : null
        );
    }

    /// <summary>
    /// What a system's record and attributes say of its hazards: the logarithm of their mean, and a variance.
    /// </summary>
    public Estimate Of(SystemCount count, Weighted[] covariates)
    {
        (Estimate own, double mean) = Factors.Of(count);
        (double log, double variance) = (Math.Log(mean), own.Variance);
        foreach ((int index, double value) in covariates)
        {
            log += value * Covariates[index].Log;
            variance += value * value * Covariates[index].Variance;
        }

        return new(Chance * log, (Chance * variance) + (Chance * (1 - Chance) * log * log));
    }

    private static Matrix<double> RootOfEffects(EffectsFit fit)
    {
        int start = fit.Terms.Coefficients[Terms.Level].End;
        int count = fit.Terms.Coefficients[fit.Terms.Effects.End - 1].End - start;
        if (count == 0)
        {
            return Matrix<double>.Build.Dense(0, 0);
        }

        Matrix<double> mixture =
            (fit.Chance * fit.Covariance)
            + ((1 - fit.Chance) * fit.CovarianceWithout)
            + (fit.Chance * (1 - fit.Chance) * Symmetric.Square(fit.Mean));
        return Symmetric
            .Factor(mixture.SubMatrix(start, count, start, count) + (Ridge * Matrix<double>.Build.DenseIdentity(count)))
            .Factor;
    }

    // A category's values share an error with the overall rate, which cancels.
    private static IEnumerable<Estimate> Own(TermFit covariate)
    {
        int count = covariate.Logs.Length;
        Weighted[] mean = count == 1 ? [] : [.. covariate.Logs.Select((_, value) => new Weighted(value, -1.0 / count))];
        return covariate.Logs.Select((log, value) => covariate.Of([new(value, 1), .. mean]) with { Log = log });
    }

    // To first order, the exposures under the mixture's mean.
    private static Tally[][] Weighted(Allowances allowances, double chance, double scale)
    {
        Tally Between(Tally none, Tally all) =>
            none with
            {
                Exposure = Math.Pow(none.Exposure, 1 - chance) * Math.Pow(scale * all.Exposure, chance),
            };

        Tally[] Row(int component) =>
            [.. allowances.None.Of(component).ToArray().Zip(allowances.All.Of(component).ToArray(), Between)];

        return [.. Enumerable.Range(0, allowances.None.Components).Select(Row)];
    }
}
