using EsosStream.Statistics.Estimation;

namespace EsosStream.Statistics.Effects;

/// <summary>
/// The paper's tallies, with the exposure weighted by each fitted effect in turn, and by all of them.
/// </summary>
internal sealed class Allowances(EffectsFit fit)
{
    private readonly Rates rates = fit.ToRates();

    public TallyTable None { get; } = NewTable(fit);

    public TallyTable Systems { get; } = NewTable(fit);

    public TallyTable Date { get; } = NewTable(fit);

    public TallyTable Age { get; } = NewTable(fit);

    public TallyTable Covariates { get; } = NewTable(fit);

    public TallyTable All { get; } = NewTable(fit);

    /// <summary>By band, the failures expected if the date did not matter.</summary>
    public double[] DateWeights { get; } = new double[fit.Terms.Dates.Count];

    /// <summary>By band, the failures expected if age mattered only as the baseline says.</summary>
    public double[] AgeWeights { get; } = new double[fit.Terms.Ages.Count];

    public void Add(in SystemCells system, SystemCount count)
    {
        double factor = fit.FactorAt(count, fit.TypicalSpread).Mean;
        double covariates = rates.OfCovariates(system.Covariates);
        foreach (ref readonly Cell cell in system.Cells.Span)
        {
            (double date, double age) = (rates.OfDate(cell), rates.OfAge(cell));
            Add(None, cell, 1);
            Add(Systems, cell, factor);
            Add(Date, cell, date);
            Add(Age, cell, age);
            Add(Covariates, cell, covariates);
            Add(All, cell, factor * date * age * covariates);

            double expected = factor * covariates * rates.Expected(cell);
            DateWeights[cell.Date] += expected / date;
            AgeWeights[cell.Age] += expected / age;
        }
    }

    private static TallyTable NewTable(EffectsFit fit) => new(fit.Terms.Components.Count, fit.Terms.Levels.Count);

    private static void Add(TallyTable table, in Cell cell, double ratio) =>
        table[cell.Component, cell.Level] += new Tally(cell.Failures, cell.Exposure * ratio);
}
