namespace EsosStream.Statistics.Conditions;

/// <summary>Where a piecewise linear curve bends. It is level beyond the first knot and the last.</summary>
/// <param name="At">Rising.</param>
/// <param name="Usual">The knot at the median.</param>
internal sealed record Knots(double[] At, int Usual)
{
    private const int MostSampled = 2000;

    /// <summary>Spread over the values of ordinary times and those before failures alike. Null if they never vary.</summary>
    public static Knots? Over(IReadOnlyList<Landmark> landmarks, Func<int, double> valueOf)
    {
        double[] Quantiles(bool failed, params double[] shares)
        {
            int[] rows =
            [
                .. Enumerable.Range(0, landmarks.Count).Where(i => landmarks[i].InHorizon.Failures > 0 == failed),
            ];
            int stride = 1 + (rows.Length / MostSampled);
            rows = [.. rows.Where((row, i) => i % stride == 0 && !double.IsNaN(valueOf(row)))];
            double[] values = Array.ConvertAll(rows, row => valueOf(row));
            double[] weights = Array.ConvertAll(rows, row => landmarks[row].Weight);
            Array.Sort(values, weights);
            for (int i = 1; i < weights.Length; i++)
            {
                weights[i] += weights[i - 1];
            }

            return values.Length == 0
                ? []
                : Array.ConvertAll(shares, share =>
                    values[Array.FindIndex(weights, sum => sum >= share * weights[^1])]
                );
        }

        if (Quantiles(failed: false, 0.5, 0.03, 0.97) is not [var usual, .. var tails])
        {
            return null;
        }

        double[] wanted = [.. Quantiles(failed: true, 0.02, 0.98, 0.5, 0.2, 0.8), .. tails];
        double closest = (wanted.Max() - wanted.Min()) / 12;
        List<double> kept = [usual];
        foreach (double knot in wanted)
        {
            if (kept.TrueForAll(other => Math.Abs(other - knot) > closest))
            {
                kept.Add(knot);
            }
        }

        kept.Sort();
        return kept.Count < 2 ? null : new([.. kept], kept.IndexOf(usual));
    }

    /// <summary>A close pair at each value where the hazard jumps, by binary segmentation. Null if it never does.</summary>
    public static Knots? AtSteps(IReadOnlyList<Landmark> landmarks, int feature)
    {
        const int MostSteps = 6;
        const double LeastGain = 10;
        const double BinsInUnit = 8;

        (double Edge, Count Count)[] bins =
        [
            .. landmarks
                .Where(one => !float.IsNaN(one.Features[feature]))
                .GroupBy(one => Math.Floor(one.Features[feature] * BinsInUnit) / BinsInUnit, one => one.InHorizon)
                .Select(bin => (bin.Key, Count.Sum(bin)))
                .OrderBy(bin => bin.Key),
        ];
        var sums = new Count[bins.Length + 1];
        for (int bin = 0; bin < bins.Length; bin++)
        {
            sums[bin + 1] = sums[bin] + bins[bin].Count;
        }

        double LogLikelihood(int from, int to)
        {
            (double failures, double expected) = sums[to] + (sums[from] * -1);
            return failures * Math.Log((failures + 0.5) / (expected + 0.5));
        }

        List<int> cuts = [0, bins.Length];
        while (cuts.Count - 2 < MostSteps)
        {
            (double gain, int cut) = cuts.Zip(cuts.Skip(1))
                .SelectMany(
                    span => Enumerable.Range(span.First + 1, Math.Max(0, span.Second - span.First - 1)),
                    (span, at) =>
                        (
                            LogLikelihood(span.First, at)
                                + LogLikelihood(at, span.Second)
                                - LogLikelihood(span.First, span.Second),
                            at
                        )
                )
                .DefaultIfEmpty()
                .Max();
            if (gain < LeastGain)
            {
                break;
            }

            cuts.Insert(~cuts.BinarySearch(cut), cut);
        }

        double[] knots =
        [
            .. cuts[1..^1]
                .SelectMany(cut => new[] { bins[cut].Edge - (0.4 / BinsInUnit), bins[cut].Edge + (0.4 / BinsInUnit) }),
        ];
        return knots.Length == 0 ? null : new(knots, Usual: 0);
    }

    /// <summary>The knot below a value, and how far it lies towards the next.</summary>
    public (int Below, double Share) Locate(double value)
    {
        int below = 0;
        while (below < At.Length - 2 && value > At[below + 1])
        {
            below++;
        }

        return (below, Math.Clamp((value - At[below]) / (At[below + 1] - At[below]), 0, 1));
    }

    /// <param name="heights">By knot.</param>
    public double Interpolate(double[] heights, double value)
    {
        (int below, double share) = Locate(value);
        return heights[below] + (share * (heights[below + 1] - heights[below]));
    }

    /// <summary>
    /// The prior covariance of the heights at two knots, against the usual one: a straight line, and a random walk from
    /// knot to knot.
    /// </summary>
    public double Covariance(int one, int other, double ofStep)
    {
        double Distance(int knot) => 3 * (At[knot] - At[Usual]) / (At[^1] - At[0]);

        bool sameSide = (one - Usual) * (other - Usual) > 0;
        int sharedSteps = sameSide ? Math.Min(Math.Abs(one - Usual), Math.Abs(other - Usual)) : 0;
        return (Distance(one) * Distance(other)) + (ofStep * sharedSteps);
    }
}
