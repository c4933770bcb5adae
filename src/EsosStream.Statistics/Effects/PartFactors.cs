namespace EsosStream.Statistics.Effects;

/// <summary>What one value of a category does to each component, beyond what it does to all of them.</summary>
/// <param name="Index">Among the bands of all covariates.</param>
internal sealed record ValueShares(int Index, Estimate[] ByComponent);

/// <summary>
/// Which of a system's components fail more than their share: by what is known of the system, and then by its own
/// record. It is fitted to what the model leaves, and moves no system's total.
/// </summary>
/// <param name="OwnShares">Null unless single parts differ beyond what the attributes say.</param>
internal sealed record PartFactors(IReadOnlyList<ValueShares> Values, Shares? OwnShares)
{
    /// <summary>Null if every system divides its failures as the fleet does.</summary>
    public static PartFactors? Fit(Terms terms, IReadOnlyList<(SystemCount[] Parts, Weighted[] Covariates)> systems)
    {
        List<ValueShares> values = [];
        var soFar = new PartFactors(values, null);
        IEnumerable<int> sizes = terms.All.Skip(terms.Covariates.Start).Select(covariate => covariate.Bands);
        foreach (Block block in Block.Row(sizes).Where(block => block.Count > 1))
        {
            SystemCount[][] byValue = [.. Enumerable.Range(block.Start, block.Count).Select(SumOf)];
            if (Shares.Fit(byValue) is { } shares)
            {
                values.AddRange(byValue.Select((group, index) => new ValueShares(block[index], shares.Of(group))));
            }
        }

        Shares? own = terms.SystemsDiffer
            ? Shares.Fit(systems.Select(system => soFar.Adjust(system.Parts, system.Covariates)))
            : null;
        return values.Count > 0 || own is not null ? new(values, own) : null;

        // Each system is expected to have the failures that it had, so that only their division counts.
        SystemCount[] SumOf(int value)
        {
            var sum = new SystemCount[terms.Scales.Length];
            foreach ((SystemCount[] parts, Weighted[] covariates) in systems.Where(one => Has(one.Covariates, value)))
            {
                SystemCount[] adjusted = soFar.Adjust(parts, covariates);
                SystemCount total = Shares.Total(adjusted);
                foreach ((int component, SystemCount part) in adjusted.Index().Where(part => part.Item.Expected > 0))
                {
                    sum[component] += part with { Expected = part.Expected * total.Observed / total.Expected };
                }
            }

            return sum;
        }
    }

    /// <summary>By component, against its usual share: the logarithm of the mean factor, and a variance.</summary>
    public Estimate[] Of(SystemCount[] parts, Weighted[] covariates)
    {
        Estimate[] known = OfAttributes(parts.Length, covariates);
        return OwnShares is null ? known : [.. known.Zip(OwnShares.Of(Adjust(parts, covariates)), Estimate.Times)];
    }

    private static bool Has(Weighted[] covariates, int value) => Array.Exists(covariates, one => one.Index == value);

    private SystemCount[] Adjust(SystemCount[] parts, Weighted[] covariates) =>
        [
            .. parts.Zip(OfAttributes(parts.Length, covariates), (part, factor) =>
                part with
                {
                    Expected = part.Expected * factor.Ratio,
                }
            ),
        ];

    private Estimate[] OfAttributes(int components, Weighted[] covariates)
    {
        var factors = new Estimate[components];
        foreach (ValueShares value in Values.Where(value => Has(covariates, value.Index)))
        {
            factors = [.. factors.Zip(value.ByComponent, Estimate.Times)];
        }

        return factors;
    }
}
