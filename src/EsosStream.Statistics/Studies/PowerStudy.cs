using EsosStream.Statistics.Simulation;

namespace EsosStream.Statistics.Studies;

/// <param name="Level">In the paper's studies, the level at which the components differ; otherwise null.</param>
/// <param name="Distance">Euclidean, from the multipliers to the nearest ones that all components share.</param>
public sealed record PowerPoint(int? Level, int Systems, double Distance, double Power);

/// <summary>How often the homogeneity test, at 5%, finds a difference that is there.</summary>
/// <param name="SystemsNeeded">For the <paramref name="Target"/> power; null if more than <see cref="MostSystems"/>.</param>
public sealed record PowerStudy(
    int Replicates,
    long Seed,
    double? Target,
    int? SystemsNeeded,
    IReadOnlyList<PowerPoint> Points
)
{
    public const int MostSystems = 10_240;

    private const int Combinations = 100;
    private const int LeastNullReplicates = 10_000;

    /// <summary>The two studies of section 4.3: 2-out-of-3 systems whose components differ at random at level 1, or at level 2.</summary>
    public static PowerStudy OfPaper(MonteCarlo run)
    {
        var random = new SplitMix(run.Seed, 0);
        double[] Uniform(double from, double to) =>
            [.. Enumerable.Range(0, 3).Select(_ => from + ((to - from) * random.NextUniform()))];

        List<(int Level, double[][] Multipliers)> fleets = [];
        for (int i = 0; i < Combinations; i++)
        {
            double[] first = Uniform(0.1, 2);
            fleets.Add((1, [.. first.Select(own => new[] { own, first.Max() })]));
            fleets.Add((2, [.. Uniform(0.5, 4).Select(own => new[] { 0.5, own })]));
        }

        int[] sizes = [10, 25, 50];
        var designs = fleets
            .SelectMany(_ => sizes, (fleet, systems) => (fleet.Level, Design: new Design(fleet.Multipliers, systems)))
            .ToArray();
        return new(
            run.Replicates,
            run.Seed,
            null,
            null,
            [
                .. designs
                    .Select(
                        (each, index) =>
                            At(each.Design, run.Part(index, 1.0 / designs.Length)) with
                            {
                                Level = each.Level,
                            }
                    )
                    .OrderBy(point => (point.Level, point.Systems, point.Distance)),
            ]
        );
    }

    /// <summary>The power with the design's systems, if it has any, and a search for how many give the target.</summary>
    public static PowerStudy Of(Design design, double target, MonteCarlo run)
    {
        SortedDictionary<int, PowerPoint> points = [];
        bool Suffices(int systems)
        {
            // The number of steps is not known in advance, so each takes a fifth of the progress that is left.
            PowerPoint point = points.GetValueOrDefault(systems)
                ?? At(design with { Systems = systems }, run.Part(systems, 0.2 * Math.Pow(0.8, points.Count)));
            return (points[systems] = point).Power >= target;
        }

        if (design.Systems > 0)
        {
            _ = Suffices(design.Systems);
        }

        int tooFew = 0,
            enough = 5;
        while (enough <= MostSystems && !Suffices(enough))
        {
            (tooFew, enough) = (enough, design.IsHomogeneous ? int.MaxValue : enough * 2);
        }

        // Closer than 3%, the search would follow only the simulation's noise.
        while (enough <= MostSystems && enough - tooFew > Math.Max(1, 0.03 * enough))
        {
            int middle = (tooFew + enough) / 2;
            (tooFew, enough) = Suffices(middle) ? (tooFew, middle) : (middle, enough);
        }

        return new(run.Replicates, run.Seed, target, enough <= MostSystems ? enough : null, [.. points.Values]);
    }

    private static PowerPoint At(Design design, MonteCarlo run)
    {
        MonteCarlo underNull = run.Part(0, 0.5) with { Replicates = Math.Max(run.Replicates, LeastNullReplicates) };
        double critical = NullStudy.Run(design, underNull).Quantiles["0.95"];

        // The margin keeps rounding from rejecting where the statistic has few values, as with one system.
        double power =
            (double)NullStudy.Statistics(design, run.Part(1, 0.5)).Count(statistic => statistic > critical + 1e-6)
            / run.Replicates;
        double[] centre =
        [
            .. Enumerable.Range(0, design.Levels).Select(level => design.Multipliers.Average(own => own[level])),
        ];
        return new(
            null,
            design.Systems,
            design.IsHomogeneous
                ? 0
                : Math.Sqrt(design.Multipliers.Sum(own => MathNet.Numerics.Distance.SSD(own, centre))),
            power
        );
    }
}
