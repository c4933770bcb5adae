using EsosStream.Statistics.Estimation;

namespace EsosStream.Statistics.Effects;

/// <summary>
/// The paper's tallies, with the exposure weighted by each fitted effect in turn, and by all of them.
/// </summary>
internal sealed class Allowances(EffectsFit fit)
{
    private readonly Rates rates = fit.ToRates();
    private readonly Mix[] byLevel =
    [
        .. Enumerable
            .Range(0, fit.Terms.LevelCount)
            .Select(_ => new Mix(new double[fit.Terms.DateCount], new double[fit.Terms.Ages.Count])),
    ];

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

    /// <summary>By level. One that has no exposure takes the mix of the level before.</summary>
    public Mix[] Mixes =>
        [
            .. byLevel
                .Select((_, level) => byLevel.Take(level + 1).LastOrDefault(IsSeen) ?? byLevel.First(IsSeen))
                .Select(mix => new Mix(Shares(mix.Dates), Shares(mix.Ages))),
        ];

    public void Add(in SystemCells system, SystemCount count)
    {
        double factor = fit.Factors.At(count, fit.TypicalSpread).Mean;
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
            byLevel[cell.Level].Dates[cell.Date] += expected;
            byLevel[cell.Level].Ages[cell.Age] += expected;
        }
    }

    private static bool IsSeen(Mix mix) => mix.Dates.Sum() > 0;

    private static double[] Shares(double[] weights)
    {
        double total = weights.Sum();
        return Array.ConvertAll(weights, weight => weight / total);
    }

    private static TallyTable NewTable(EffectsFit fit) => new(fit.Terms.Components.Count, fit.Terms.Levels.Count);

    private static void Add(TallyTable table, in Cell cell, double ratio) =>
        table[cell.Component, cell.Level] += new Tally(cell.Failures, cell.Exposure * ratio);
}
