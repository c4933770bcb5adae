using EsosStream.Statistics.Simulation;

namespace EsosStream.Statistics.Studies;

/// <param name="Level">In the paper's studies, the level at which the components differ; otherwise null.</param>
/// <param name="Distance">Euclidean, from the multipliers to the nearest ones that all components share.</param>
public sealed record PowerPoint(int? Level, int Systems, double Distance, double Power);

/// <summary>How often the homogeneity test, at 5%, finds a difference that is there.</summary>
/// <param name="SystemsNeeded">
/// For the <paramref name="Target"/> power; null if more than <see cref="MostSystems"/>.
/// </param>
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

    /// <summary>
    /// The two studies of section 4.3: 2-out-of-3 systems whose components differ at random at level 1, or at level 2.
    /// </summary>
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
        int total = fleets.Count * sizes.Length;
        List<PowerPoint> points = [];
        foreach ((int level, double[][] multipliers) in fleets)
        {
            foreach (int systems in sizes)
            {
                PowerPoint point = At(new(multipliers, systems), run.Part(points.Count, 1.0 / total));
                points.Add(point with { Level = level });
            }
        }

        PowerPoint[] sorted = [.. points.OrderBy(point => (point.Level, point.Systems, point.Distance))];
        return new(run.Replicates, run.Seed, Target: null, SystemsNeeded: null, sorted);
    }

    /// <summary>
    /// The power with the design's systems, if it has any, and a search for how many give the target.
    /// </summary>
    public static PowerStudy Of(Design design, double target, MonteCarlo run)
    {
        SortedDictionary<int, PowerPoint> points = [];
        if (design.Systems > 0)
        {
            _ = PowerWith(design.Systems);
        }

        int? needed = FewestSystems(systems => PowerWith(systems) >= target, design.IsHomogeneous);
        return new(run.Replicates, run.Seed, target, needed, [.. points.Values]);

        double PowerWith(int systems)
        {
            if (!points.TryGetValue(systems, out PowerPoint? point))
            {
                // The number of steps is not known in advance, so each takes a fifth of the progress that is left.
                MonteCarlo part = run.Part(systems, 0.2 * Math.Pow(0.8, points.Count));
                point = At(design with { Systems = systems }, part);
                points.Add(systems, point);
            }

            return point.Power;
        }
    }

    /// <summary>Doubles, and then bisects. Null if no number up to <see cref="MostSystems"/> will do.</summary>
    private static int? FewestSystems(Func<int, bool> suffices, bool homogeneous)
    {
        int tooFew = 0;
        int enough = 5;
        while (!suffices(enough))
        {
            tooFew = enough;
            enough *= 2;
            if (homogeneous || enough > MostSystems)
            {
                return null;
            }
        }

        // Closer than 3%, the search would follow only the simulation's noise.
        while (enough - tooFew > Math.Max(1, 0.03 * enough))
        {
            int middle = (tooFew + enough) / 2;
            if (suffices(middle))
            {
                enough = middle;
            }
            else
            {
                tooFew = middle;
            }
        }

        return enough;
    }

    private static PowerPoint At(Design design, MonteCarlo run)
    {
        MonteCarlo underNull = run.Part(0, 0.5) with { Replicates = Math.Max(run.Replicates, LeastNullReplicates) };
        double critical = NullStudy.Run(design, underNull).Quantiles["0.95"];

        // The margin keeps rounding from rejecting where the statistic has few values, as with one system.
        int rejections = NullStudy.Statistics(design, run.Part(1, 0.5)).Count(statistic => statistic > critical + 1e-6);
        return new(Level: null, design.Systems, DistanceFromNull(design), (double)rejections / run.Replicates);
    }

    private static double DistanceFromNull(Design design)
    {
        if (design.IsHomogeneous)
        {
            return 0;
        }

        double[] centre = [.. Enumerable.Range(0, design.Levels).Select(MeanAt)];
        return Math.Sqrt(design.Multipliers.Sum(own => MathNet.Numerics.Distance.SSD(own, centre)));

        double MeanAt(int outCount) => design.Multipliers.Average(own => own[outCount]);
    }
}
