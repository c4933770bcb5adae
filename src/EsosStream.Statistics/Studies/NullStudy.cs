using System.Globalization;
using System.Text.Json.Serialization;
using EsosStream.Statistics.Estimation;
using EsosStream.Statistics.Simulation;
using MathNet.Numerics.Statistics;

namespace EsosStream.Statistics.Studies;

/// <summary>The null distribution of the homogeneity statistic: step 1 of the paper's section 4.3.</summary>
/// <param name="Multipliers">By level, the values that all components had.</param>
public sealed record NullStudy(
    int Systems,
    int Replicates,
    long Seed,
    IReadOnlyList<double> Multipliers,
    IReadOnlyDictionary<string, double> Quantiles
)
{
    private const int SystemsForLimit = 2048;
    private const int PilotValues = 2000;
    private static readonly double[] Shares = [0.9, 0.95, 0.99];

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public Density? Density { get; init; }

    /// <summary>If the design's components differ, this is the null hypothesis nearest to it.</summary>
    public static NullStudy Run(Design design, MonteCarlo run, bool density = false)
    {
        design = NearestNull(design, run);
        double[] values = Statistics(design, run);
        Density? curve = density ? Density.Of(values.Take(Density.MostValues)) : null;
        double[] tail = UpperTail(values);
        return new(
            design.Systems,
            run.Replicates,
            run.Seed,
            design.Multipliers[0],
            Shares.ToDictionary(
                share => share.ToString(CultureInfo.InvariantCulture),
                share =>
                    Math.Max(
                        0,
                        ArrayStatistics.OrderStatisticInplace(
                            tail,
                            (int)Math.Ceiling(share * values.Length) - (values.Length - tail.Length)
                        )
                    )
            )
        )
        {
            Density = curve,
        };
    }

    internal static double[] Statistics(Design design, MonteCarlo run) =>
        run.Statistics(design.NewSampler, (batch, lanes) => batch.Homogeneity(lanes));

    // What the pooled restricted estimates tend to as the sample grows.
    internal static Design NearestNull(Design design, MonteCarlo run)
    {
        if (design.IsHomogeneous)
        {
            return design;
        }

        Sampler sampler = (design with { Systems = SystemsForLimit }).NewSampler();
        sampler.Draw(~run.Seed, 0, run.Cancellation);
        var levels = new Tally[design.Levels];
        for (int cell = 0; cell < sampler.Batch.Cells; cell++)
        {
            levels[cell % design.Levels] += new Tally(
                (long)sampler.Batch.At(sampler.Batch.Failures, cell, 0),
                sampler.Batch.At(sampler.Batch.Exposures, cell, 0)
            );
        }

        return design.WithEveryComponentAt([.. Isotonic.NonDecreasingRates(levels).Select(rate => rate ?? 1)]);
    }

    // The largest values, a tenth of all or more. Selecting among all of them would take as long as simulating them.
    private static double[] UpperTail(double[] values)
    {
        double floor = ArrayStatistics.QuantileInplace(values[..Math.Min(values.Length, PilotValues)], 0.87);
        double[] tail = new double[(values.Length / 5) + 1];
        int count = 0;
        for (int i = 0; i < values.Length && count < tail.Length; i++)
        {
            tail[count] = values[i];
            count += values[i] >= floor ? 1 : 0;
        }

        return count > (values.Length / 10) + 1 && count < tail.Length ? tail[..count] : values;
    }
}
