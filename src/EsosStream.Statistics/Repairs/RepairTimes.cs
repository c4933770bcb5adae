using System.Numerics.Tensors;
using EsosStream.Statistics.Forecasting;

namespace EsosStream.Statistics.Repairs;

/// <summary>
/// How long outages last: Kaplan and Meier's estimate, so that open ones count for as long as they have been seen, with
/// one more outage from a distribution with a heavy tail. That speaks for those which outlast all that have ended.
/// </summary>
internal sealed class RepairTimes
{
    // How far the table reaches below the shortest outage and above the longest, in bins.
    private const int Margin = 8;
    private const int Tail = 160;
    private const double ShortestMean = 1e-9;

    private readonly double[] times;
    private readonly double[] lasting;

    // The integral of `lasting` from each time on.
    private readonly double[] remaining;

    // How many the table rests on.
    private readonly double outages;

    private RepairTimes(DurationCounts counts, (double Mean, double Weight)? stated)
    {
        long ended = counts.EndedCount;
        double weight = stated?.Weight ?? 1;
        outages = ended + weight;
        double crudeMean = Math.Max(
            ShortestMean,
            stated is var (mean, _) ? (counts.Total + (weight * mean)) / (ended + weight) : counts.Total / ended
        );
        int[] used =
        [
            .. counts
                .Ended.Keys.Concat(counts.Open.Keys)
                .Append(DurationCounts.BinOf(crudeMean))
                .Where(bin => bin != DurationCounts.Instant),
        ];
        int[] bins = [.. Enumerable.Range(used.Min() - Margin, used.Max() - used.Min() + Margin + Tail)];
        times = [0, .. bins.Select(bin => DurationCounts.StartOf(bin + 1))];
        double longest = DurationCounts.StartOf(used.Max() + 1);
        lasting =
        [
            .. Survival(counts, [DurationCounts.Instant, .. bins])
                .Zip(times, (share, time) =>
                    (
                        (ended * share * Math.Min(1, Math.Pow(longest / time, 2)))
                        + (
                            weight
                            * Math.Pow(1 + (time / (stated is null || ended == 0 ? crudeMean : stated.Value.Mean)), -2)
                        )
                    ) / (ended + weight)
                ),
        ];
        remaining = new double[times.Length];
        for (int knot = times.Length - 2; knot >= 0; knot--)
        {
            remaining[knot] =
                remaining[knot + 1] + ((lasting[knot] + lasting[knot + 1]) / 2 * (times[knot + 1] - times[knot]));
        }

        // The spread of the outages, as far as it shows, over the root of their number.
        double spread = Math.Clamp(Math.Log(Quantile(0.9) / Quantile(0.5)), 0.5, 2);
        Speeds = Array.ConvertAll(
            new Noise(seed: 11).Normals(
                (double.IsFinite(spread) && ended > 0 ? spread : 1) / Math.Sqrt(ended + (stated?.Weight ?? 0))
            ),
            Math.Exp
        );
    }

    public double Mean => remaining[0];

    /// <summary>Draws of how much faster outages may truly end than they have so far.</summary>
    public double[] Speeds { get; }

    /// <summary>Null until an outage has ended, unless something is known beforehand.</summary>
    /// <param name="stated">The mean of that further outage, and how many it counts for.</param>
    public static RepairTimes? Of(DurationCounts counts, (double Mean, double Weight)? stated = null) =>
        counts.EndedCount > 0 || stated is not null ? new(counts, stated) : null;

    /// <summary>The time within which this share of the outages end.</summary>
    public double Quantile(double share)
    {
        int after = Array.FindIndex(lasting, left => left <= 1 - share);
        return after <= 0
            ? 0
            : double.Lerp(
                times[after - 1],
                times[after],
                (lasting[after - 1] - 1 + share) / (lasting[after - 1] - lasting[after])
            );
    }

    /// <summary>The expected time out, within so long of an outage's start.</summary>
    public double TimeOutWithin(double length) => remaining[0] - At(length).Remaining;

    /// <summary>
    /// The mean chance that an outage which has lasted so long still lasts, over a span of the time ahead.
    /// </summary>
    public double StillOut(double spent, double from, double length)
    {
        double now = At(spent).Lasting;
        double chance = (At(spent + from).Remaining - At(spent + from + length).Remaining) / (length * now);
        return double.IsFinite(chance) && now > 0 ? Math.Clamp(chance, 0, 1) : 1;
    }

    /// <summary>The same chance at one time ahead.</summary>
    public double StillOutAt(double spent, double ahead) =>
        At(spent).Lasting is > 0 and var now ? At(spent + ahead).Lasting / now : 1;

    /// <summary>Like <see cref="Speeds"/>, for one outage while it is between two ages.</summary>
    /// <remarks>
    /// Only the outages that ended between those ages tell of the rate there, so its error is gamma by their number, and
    /// independent of that at other ages. Over several steps that adds up to Greenwood's variance.
    /// </remarks>
    /// <param name="step">Tells these ages from the others of the same forecast.</param>
    public double[] SpeedsBetween(double from, double until, int step)
    {
        (double before, double after) = (Math.Max(1e-300, At(from).Lasting), Math.Max(1e-300, At(until).Lasting));
        double atRisk = Math.Max(1, outages * Math.Sqrt(before * after));
        double[] speeds = [.. GammaDraws.Of(atRisk * Math.Max(0, Math.Log(before / after)), step)];

        // This keeps the mean chance of lasting at that of the table.
        TensorPrimitives.Multiply(speeds, atRisk * double.ExpM1(1 / atRisk), speeds);
        return speeds;
    }

    private static IEnumerable<double> Survival(DurationCounts counts, int[] bins)
    {
        double atRisk = counts.EndedCount + counts.Open.Values.Sum();
        double share = 1;
        foreach (int bin in bins)
        {
            (long ended, long open) = (counts.Ended.GetValueOrDefault(bin), counts.Open.GetValueOrDefault(bin));
            share *= ended == 0 ? 1 : 1 - (ended / (atRisk - (open / 2.0)));
            atRisk -= ended + open;
            yield return share;
        }
    }

    private (double Lasting, double Remaining) At(double time)
    {
        int found = Array.BinarySearch(times, time);
        int after = found >= 0 ? found + 1 : ~found;
        if (after >= times.Length)
        {
            return (0, 0);
        }

        double here = double.Lerp(
            lasting[after - 1],
            lasting[after],
            (time - times[after - 1]) / (times[after] - times[after - 1])
        );
        return (here, remaining[after] + ((here + lasting[after]) / 2 * (times[after] - time)));
    }
}
