namespace EsosStream.Statistics.Effects;

/// <summary>The multipliers at one value of the terms, laid out so that a cell needs no exponential.</summary>
internal sealed class Rates
{
    private readonly double[] values;
    private readonly double[] components;
    private readonly double[] levels;
    private readonly double[] dates;
    private readonly double[][] agesByComponent;

    public Rates(Terms terms, double[] values)
    {
        double[] Exp(Block block) => Array.ConvertAll(values[block.Start..block.End], Math.Exp);

        this.values = values;
        components = [.. Exp(terms.Components).Zip(terms.Scales, (ratio, scale) => ratio * scale)];
        levels = Exp(terms.Levels);
        dates = Exp(terms.Dates);
        double[] ages = Exp(terms.Ages);
        agesByComponent = Array.ConvertAll(terms.ShapeGroups, group =>
            group is { } shape
                ? [.. ages.Zip(terms.LogAges, (ratio, log) => ratio * Math.Exp(values[terms.Shapes[shape]] * log))]
                : ages
        );
    }

    public double OfDate(in Cell cell) => dates[cell.Date];

    public double OfAge(in Cell cell) => agesByComponent[cell.Component][cell.Age];

    public double OfCovariates(Weighted[] covariates)
    {
        double log = 0;
        foreach ((int term, double value) in covariates)
        {
            log += values[term] * value;
        }

        return Math.Exp(log);
    }

    /// <summary>The failures that a cell expects, before its system's covariates and factor.</summary>
    public double Expected(in Cell cell) =>
        cell.Exposure * components[cell.Component] * levels[cell.Level] * OfDate(cell) * OfAge(cell);

    /// <summary>By component, and before the system's covariates.</summary>
    public SystemCount[] CountParts(in SystemCells system)
    {
        var parts = new SystemCount[components.Length];
        foreach (ref readonly Cell cell in system.Cells.Span)
        {
            parts[cell.Component] += new SystemCount(cell.Failures, Expected(cell));
        }

        return parts;
    }

    public SystemCount Count(in SystemCells system)
    {
        long observed = 0;
        double expected = 0;
        foreach (ref readonly Cell cell in system.Cells.Span)
        {
            observed += cell.Failures;
            expected += Expected(cell);
        }

        return new(observed, expected * OfCovariates(system.Covariates));
    }
}
