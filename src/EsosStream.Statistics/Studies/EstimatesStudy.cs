using System.Runtime.CompilerServices;
using System.Text.Json.Serialization;
using EsosStream.Statistics.Simulation;

namespace EsosStream.Statistics.Studies;

/// <summary>An estimator over the replicates in which it exists.</summary>
/// <param name="Exists">Their share.</param>
public record Spread(double Exists, double? Mean, double? Sd)
{
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    [JsonPropertyOrder(1)]
    public Density? Density { get; init; }
}

/// <summary>
/// The restricted estimate, under the paper's convention that it exists if the component failed at every level.
/// </summary>
/// <param name="ExistsByPooling">
/// The share of replicates in which pooling by exposure, as <c>fit</c> does, gives all of the component's levels.
/// </param>
/// <param name="Unrestricted">It exists if the cell has a failure.</param>
public sealed record CellStudy(
    string Component,
    int Level,
    double Truth,
    double Exists,
    double? Mean,
    double? Sd,
    double ExistsByPooling,
    Spread Unrestricted
) : Spread(Exists, Mean, Sd);

/// <summary>How the estimates scatter around the truth: the paper's sections 4.1 and 4.2.</summary>
/// <param name="Exists">The share of components that failed at every level, as in Table 5.</param>
public sealed record EstimatesStudy(
    int Systems,
    int Replicates,
    long Seed,
    double Exists,
    IReadOnlyList<CellStudy> Cells
)
{
    private const int MostKeptValues = 2_000_000;

    // Moments and densities leave out what is not finite.
    private const double NoEstimate = double.NaN;

    public static EstimatesStudy Run(
        Design design,
        IReadOnlyList<string> components,
        MonteCarlo run,
        bool densities = false
    )
    {
        double[] truths = [.. design.Multipliers.SelectMany(levels => levels)];
        int kept = densities
            ? Math.Min(run.Replicates, Math.Min(Density.MostValues, MostKeptValues / truths.Length))
            : 0;
        double[][] restricted = [.. truths.Select(_ => new double[kept])];
        double[][] unrestricted = [.. truths.Select(_ => new double[kept])];
        Collector[] slices = run.Collect(
            design.NewSampler,
            () => new Collector(truths, design.Levels, restricted, unrestricted),
            (collector, batch, replicates) => collector.Add(batch, replicates)
        );

        CellStudy[] cells = [.. Enumerable.Range(0, truths.Length).Select(StudyCell)];
        return new(design.Systems, run.Replicates, run.Seed, cells.Average(cell => cell.Exists), cells);

        CellStudy StudyCell(int cell)
        {
            (int component, int outCount) = Math.DivRem(cell, design.Levels);
            Spread own = Summarise(slices.Select(slice => slice.Restricted[cell]), restricted[cell], truths[cell]);
            Spread free = Summarise(slices.Select(slice => slice.Unrestricted[cell]), unrestricted[cell], truths[cell]);
            double byPooling = (double)slices.Sum(slice => slice.ExistsByPooling[component]) / run.Replicates;
            return new(components[component], outCount + 1, truths[cell], own.Exists, own.Mean, own.Sd, byPooling, free)
            {
                Density = own.Density,
            };
        }

        Spread Summarise(IEnumerable<Moments> parts, double[] values, double truth)
        {
            Moments sum = parts.Aggregate(default(Moments), (left, right) => left + right);
            return sum.ToSpread(truth, run.Replicates) with { Density = densities ? Density.Of(values) : null };
        }
    }

    // Sums of the relative error, which keep their digits in any unit and when the scatter is small.
    private readonly record struct Moments(int Count, double Sum, double Squares)
    {
        public static Moments operator +(Moments left, Moments right) =>
            new(left.Count + right.Count, left.Sum + right.Sum, left.Squares + right.Squares);

        public static Moments Of(double error) => double.IsFinite(error) ? new(1, error, error * error) : default;

        public Spread ToSpread(double truth, int replicates)
        {
            double? mean = Count > 0 ? truth * (1 + (Sum / Count)) : null;
            double? deviation = Count > 1 && double.IsFinite(Squares) ? truth * Math.Sqrt(Variance()) : null;
            return new((double)Count / replicates, mean, deviation);
        }

        private double Variance() => Math.Max(0, Squares - (Sum * Sum / Count)) / (Count - 1);
    }

    private sealed class Collector(double[] truths, int levels, double[][] keptRestricted, double[][] keptUnrestricted)
    {
        public Moments[] Restricted { get; } = new Moments[truths.Length];

        public Moments[] Unrestricted { get; } = new Moments[truths.Length];

        public int[] ExistsByPooling { get; } = new int[truths.Length / levels];

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void Add(Batch batch, Range replicates)
        {
            batch.Restrict();
            int first = replicates.Start.Value;
            for (int replicate = first; replicate < replicates.End.Value; replicate++)
            {
                for (int component = 0; component < ExistsByPooling.Length; component++)
                {
                    AddComponent(batch, lane: replicate - first, replicate, component);
                }
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        private void AddComponent(Batch batch, int lane, int replicate, int component)
        {
            int first = component * levels;
            bool failedAtAll = true;
            bool exposedAtAll = true;
            for (int cell = first; cell < first + levels; cell++)
            {
                failedAtAll &= batch.At(batch.Failures, cell, lane) > 0;
                exposedAtAll &= batch.At(batch.Exposures, cell, lane) > 0;
            }

            ExistsByPooling[component] += exposedAtAll ? 1 : 0;
            for (int cell = first; cell < first + levels; cell++)
            {
                double failures = batch.At(batch.Failures, cell, lane);
                double restricted = failedAtAll ? batch.At(batch.Restricted, cell, lane) : NoEstimate;
                double unrestricted = failures > 0 ? failures / batch.At(batch.Exposures, cell, lane) : NoEstimate;
                Restricted[cell] += Moments.Of((restricted / truths[cell]) - 1);
                Unrestricted[cell] += Moments.Of((unrestricted / truths[cell]) - 1);
                if (replicate < keptRestricted[cell].Length)
                {
                    keptRestricted[cell][replicate] = restricted;
                    keptUnrestricted[cell][replicate] = unrestricted;
                }
            }
        }
    }
}
