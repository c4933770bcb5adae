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
        return new(design.Systems, run.Replicates, run.Seed, design.Multipliers[0], QuantilesOf(values))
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
        Batch batch = sampler.Batch;
        var levels = new Tally[design.Levels];
        for (int cell = 0; cell < batch.Cells; cell++)
        {
            long failures = (long)batch.At(batch.Failures, cell, lane: 0);
            levels[cell % design.Levels] += new Tally(failures, batch.At(batch.Exposures, cell, lane: 0));
        }

        return design.WithEveryComponentAt([.. Isotonic.NonDecreasingRates(levels).Select(rate => rate ?? 1)]);
    }

    private static Dictionary<string, double> QuantilesOf(double[] values)
    {
        double[] tail = UpperTail(values);
        int belowTail = values.Length - tail.Length;
        return Shares.ToDictionary(share => share.ToString(CultureInfo.InvariantCulture), Quantile);

        double Quantile(double share)
        {
            int rank = (int)Math.Ceiling(share * values.Length);
            return Math.Max(0, ArrayStatistics.OrderStatisticInplace(tail, rank - belowTail));
        }
    }

    // The largest values, a tenth of all or more. Selecting among all of them would take as long as simulating them.
    private static double[] UpperTail(double[] values)
    {
        double floor = ArrayStatistics.QuantileInplace(values[..Math.Min(values.Length, PilotValues)], 0.87);
        double[] tail = new double[(values.Length / 5) + 1];
        int count = 0;
        for (int i = 0; i < values.Length && count < tail.Length; i++)
        {
            // Written always and kept sometimes, since a branch here could not be predicted.
            tail[count] = values[i];
            count += values[i] >= floor ? 1 : 0;
        }

        bool holdsTopTenth = count > (values.Length / 10) + 1 && count < tail.Length;
        return holdsTopTenth ? tail[..count] : values;
    }
}
