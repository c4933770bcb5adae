using System.Numerics.Tensors;
using MathNet.Numerics.LinearAlgebra;

namespace EsosStream.Statistics.Effects;

/// <summary>
/// A Poisson model. A cell expects <c>exposure * scale * exp(component + level + effects + covariates)</c> failures,
/// times its system's factor. Only the sum, and differences within a term, mean anything.
/// </summary>
internal sealed class Terms
{
    /// <summary>Where these are in <see cref="All"/>, and among a cell's bands.</summary>
    public const int Component = 0;
    public const int Level = 1;
    public const int FirstEffect = 2;

    // Of the bases of all terms along one diagonal, those that are not 0.
    private readonly List<(int Band, int Coefficient, double Value)> entries = [];

    /// <param name="scales">By component, a rough multiplier, which leaves its term near 0. 0 leaves it out.</param>
    /// <param name="effects">Each cell lies in one band of each. Those that pass come last.</param>
    /// <param name="covariates">Each system weights their bands, as its <see cref="SystemCells"/> say.</param>
    public Terms(double[] scales, int levelCount, IReadOnlyList<Term> effects, IReadOnlyList<Term> covariates)
    {
        Scales = scales;
        All = [Term.OfComponents(scales.Length), Term.OfLevels(levelCount), .. effects, .. covariates];
        Effects = new(FirstEffect, effects.Count);
        Passing = new(Effects.End - effects.Count(term => term.Passes), effects.Count(term => term.Passes));
        Covariates = new(Effects.End, covariates.Count);
        Bands = Block.Row(All.Select(term => term.Bands));
        Coefficients = Block.Row(All.Select(term => term.Known.Length));
        foreach ((int index, Term term) in All.Index())
        {
            entries.AddRange(
                from entry in term.Basis.EnumerateIndexed(Zeros.AllowSkip)
                where entry.Item1 < term.Bands && entry.Item3 != 0
                select (Bands[index][entry.Item1], Coefficients[index][entry.Item2], entry.Item3)
            );
        }
    }

    public double[] Scales { get; }

    public Term[] All { get; }

    /// <summary>Where they are in <see cref="All"/>; likewise <see cref="Covariates"/>.</summary>
    public Block Effects { get; }

    /// <summary>The last of <see cref="Effects"/>.</summary>
    public Block Passing { get; }

    public Block Covariates { get; }

    /// <summary>By term, where it is in a vector of all bands; likewise <see cref="Coefficients"/>.</summary>
    public Block[] Bands { get; }

    public Block[] Coefficients { get; }

    public int BandCount => Bands[^1].End;

    public int CoefficientCount => Coefficients[^1].End;

    public int LevelCount => All[Level].Bands;

    /// <summary>Whether each system has a factor of its own.</summary>
    public bool SystemsDiffer { get; init; } = true;

    /// <summary>
    /// The variance of a count over its mean. Failures that come together say less than as many apart.
    /// </summary>
    public double Dispersion { get; init; } = 1;

    /// <summary>The logarithm in every band.</summary>
    public double[] LogsAt(Vector<double> coefficients)
    {
        double[] logs = new double[BandCount];
        foreach ((int band, int coefficient, double value) in entries)
        {
            logs[band] += value * coefficients[coefficient];
        }

        return logs;
    }

    /// <summary>The most that a step of the coefficients changes the logarithm in any band.</summary>
    public double LengthOf(Vector<double> step) => LogsAt(step).Max(Math.Abs);

    public Rates RatesAt(Vector<double> coefficients)
    {
        double[] logs = LogsAt(coefficients);
        double[][] ratios = Array.ConvertAll(Bands[..Effects.End], term =>
            Array.ConvertAll(logs[term.Start..term.End], Math.Exp)
        );
        TensorPrimitives.Multiply(ratios[Component], Scales, ratios[Component]);
        return new(ratios, logs[Bands[Effects.End - 1].End..]);
    }

    /// <summary>Multiplies the transposed basis by a matrix with a row for each band, and transposes that.</summary>
    /// <remarks>The library would take a product of matrices to the thread pool.</remarks>
    public double[][] ToCoefficients(double[][] byBand)
    {
        int width = byBand[0].Length;
        double[][] product = [.. Enumerable.Range(0, CoefficientCount).Select(_ => new double[width])];
        foreach ((int band, int coefficient, double value) in entries)
        {
            TensorPrimitives.MultiplyAdd(byBand[band], value, product[coefficient], product[coefficient]);
        }

        return [.. Enumerable.Range(0, width).Select(column => Array.ConvertAll(product, row => row[column]))];
    }
}
