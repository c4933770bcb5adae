using EsosStream.Statistics.Estimation;

namespace EsosStream.Statistics.Effects;

/// <summary>What one effect does to the tallies, and where the fleet's exposure lies among its bands.</summary>
internal sealed class Allowance(Terms terms, Term effect)
{
    /// <summary>With the exposure weighted by this effect alone.</summary>
    public TallyTable Tallies { get; } = new(terms.Scales.Length, terms.LevelCount);

    /// <summary>By band, the failures expected if this effect did not matter.</summary>
    public double[] Weights { get; } = new double[effect.Bands];

    /// <summary>By level and band, the failures expected.</summary>
    public double[][] Expected { get; } =
    [.. Enumerable.Range(0, terms.LevelCount).Select(_ => new double[effect.Bands])];

    /// <summary>
    /// Each band's share of the failures expected at a level. One without exposure takes those of the level before.
    /// </summary>
    public double[] SharesAt(int level)
    {
        static bool IsSeen(double[] bands) => bands.Sum() > 0;

        double[] expected = Expected.Take(level + 1).LastOrDefault(IsSeen) ?? Expected.First(IsSeen);
        double total = expected.Sum();
        return Array.ConvertAll(expected, band => band / total);
    }
}

/// <summary>
/// The paper's tallies, with the exposure weighted by each fitted effect in turn, and by all of them.
/// </summary>
internal sealed class Allowances(EffectsFit fit)
{
    private readonly Rates rates = fit.ToRates();

    public TallyTable None { get; } = NewTable(fit);

    public TallyTable Systems { get; } = NewTable(fit);

    public TallyTable Covariates { get; } = NewTable(fit);

    /// <summary>By all the passing terms at once.</summary>
    public TallyTable Passing { get; } = NewTable(fit);

    /// <summary>By level, the failures expected with the passing terms and without.</summary>
    public (double With, double Without)[] OfPassing { get; } = new (double, double)[fit.Terms.LevelCount];

    public TallyTable All { get; } = NewTable(fit);

    public Allowance[] Effects { get; } =
        Array.ConvertAll(fit.Terms.All[Terms.FirstEffect..fit.Terms.Effects.End], term => new Allowance(
            fit.Terms,
            term
        ));

    public void Add(in SystemCells system, SystemCount count)
    {
        double factor = fit.Factors.At(count, fit.TypicalSpread).Mean;
        double covariates = rates.OfCovariates(system.Covariates);
        foreach (SystemCells.Cell cell in system)
        {
            double all = factor * covariates;
            double expected = all * rates.Expected(cell.Bands, cell.Tally.Exposure);
            double passing = 1;
            for (int index = 0; index < Effects.Length; index++)
            {
                int band = cell.Bands[Terms.FirstEffect + index];
                double ratio = rates.Ratios[Terms.FirstEffect + index][band];
                all *= ratio;
                passing *= Terms.FirstEffect + index >= fit.Terms.Passing.Start ? ratio : 1;
                Add(Effects[index].Tallies, cell, ratio);
                Effects[index].Weights[band] += expected / ratio;
                Effects[index].Expected[cell.Level][band] += expected;
            }

            OfPassing[cell.Level].With += expected;
            OfPassing[cell.Level].Without += expected / passing;
            Add(None, cell, 1);
            Add(Passing, cell, passing);
            Add(Systems, cell, factor);
            Add(Covariates, cell, covariates);
            Add(All, cell, all);
        }
    }

    private static TallyTable NewTable(EffectsFit fit) => new(fit.Terms.Scales.Length, fit.Terms.LevelCount);

    private static void Add(TallyTable table, in SystemCells.Cell cell, double ratio) =>
        table[cell.Component, cell.Level] += cell.Tally with { Exposure = cell.Tally.Exposure * ratio };
}
