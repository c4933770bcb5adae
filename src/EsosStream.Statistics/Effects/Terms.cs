namespace EsosStream.Statistics.Effects;

/// <summary>A run of terms in the model's vector.</summary>
internal readonly record struct Block(int Start, int Count)
{
    public int End => Start + Count;

    public int this[int index] => Start + index;

    public Block Next(int count) => new(End, count);
}

/// <summary>
/// The model's global terms. A cell expects <c>exposure * scale * exp(component + level + date + age + shape * log age
/// + covariates)</c> failures, times its system's factor. Only the sum, and differences within a block, mean anything.
/// </summary>
internal sealed class Terms
{
    /// <param name="scales">By component, a rough multiplier, which leaves its term near 0. 0 leaves it out.</param>
    /// <param name="dateCount">The bands of dates and, if there are several, a last term for the present.</param>
    /// <param name="logAges">The logarithm of an age in the middle of each band.</param>
    /// <param name="shapeGroups">By component, which fitted shape it has, counting from 0; null for none.</param>
    public Terms(
        double[] scales,
        int levelCount,
        int dateCount,
        double[] logAges,
        int?[]? shapeGroups = null,
        IReadOnlyList<Covariate>? covariates = null
    )
    {
        double middle = logAges.Average();
        Scales = scales;
        LogAges = Array.ConvertAll(logAges, logAge => logAge - middle);
        ShapeGroups = shapeGroups ?? new int?[scales.Length];
        Covariates = covariates ?? [];

        Components = new(0, scales.Length);
        Levels = Components.Next(levelCount);
        Dates = Levels.Next(dateCount);
        Ages = Dates.Next(logAges.Length);
        Shapes = Ages.Next(ShapeGroups.Max() + 1 ?? 0);
        Block last = Shapes;
        CovariateBlocks = [.. Covariates.Select(covariate => last = last.Next(covariate.TermCount))];
        Count = last.End;
    }

    public int Count { get; }

    public double[] Scales { get; }

    public int LevelCount => Levels.Count;

    public int DateCount => Dates.Count;

    /// <summary>By band, less their mean.</summary>
    public double[] LogAges { get; }

    public int?[] ShapeGroups { get; }

    public IReadOnlyList<Covariate> Covariates { get; }

    public Block Components { get; }

    public Block Levels { get; }

    public Block Dates { get; }

    public Block Ages { get; }

    /// <summary>A Weibull's log hazard is linear in log age, so a slope in it frees a fitted shape again.</summary>
    public Block Shapes { get; }

    public IReadOnlyList<Block> CovariateBlocks { get; }

    /// <summary>
    /// By date, the mean sine and the mean cosine of the time of year. Null if no season can be told.
    /// </summary>
    public double[][]? Seasons { get; init; }

    /// <summary>Whether each system has a factor of its own.</summary>
    public bool SystemsDiffer { get; init; } = true;

    /// <summary>Whether there is a curve over age. Without it, the bands of age serve only the shapes.</summary>
    public bool Wears { get; init; } = true;

    /// <summary>
    /// The variance of a count over its mean. Failures that come together say less than as many apart.
    /// </summary>
    public double Dispersion { get; init; } = 1;

    /// <param name="values">For each covariate, the number or the index of the category; null if not known.</param>
    public Weighted[] CovariatesOf(IReadOnlyList<double?> values)
    {
        List<Weighted> known = [];
        foreach ((int index, Block block) in CovariateBlocks.Index())
        {
            if (values[index] is { } value)
            {
                known.Add(Covariates[index].Categories is null ? new(block.Start, value) : new(block[(int)value], 1));
            }
        }

        return [.. known];
    }
}
