using EsosStream.Statistics.Estimation;
using MathNet.Numerics;

namespace EsosStream.Statistics.Forecasting;

/// <summary>A rise in one component's multipliers that began lately and still lasts.</summary>
/// <remarks>
/// If a multiplier never changed, each of its failures falls into a window with the window's share of the exposure,
/// whatever its value. The sum over levels is tested as one binomial with the mean share, whose tails are the heavier
/// (Hoeffding, 1956), so a spell at a higher level is no shift.
/// </remarks>
/// <param name="Period">The oldest period of the window that shows it best.</param>
/// <param name="Expected">The window's failures at the rate before it.</param>
public sealed record RateShift(int Period, long Observed, double Expected, double PValue)
{
    private const int FewestFailures = 3;

    private static readonly CutOffs ToRaise = new(PValue: 0.001, Ratio: 2, Ended: 0.1);
    private static readonly CutOffs ToHold = new(PValue: 0.1, Ratio: 1.5, Ended: 0.01);

    /// <param name="periods">
    /// Tallies of consecutive periods, the latest first. Each window is the first few of them.
    /// </param>
    /// <param name="held">Whether the shift is already known, and need only still be plausible.</param>
    public static RateShift? Find(IReadOnlyList<TallyTable> periods, int component, bool held)
    {
        CutOffs cutOffs = held ? ToHold : ToRaise;
        Tally[][] windows = Windows(periods, component);
        Split[] splits = Array.ConvertAll(windows, window => Split.Of(window, windows[^1]));

        // Windows in which a failure would be a rarity add next to no chance of a false alarm, and are not corrected
        // for.
        int tried = Math.Max(1, splits.Count(split => split.IsRecent && split.Share * split.Total > 0.01));
        return Enumerable
            .Range(0, splits.Length)
            .Where(period => IsRaised(splits[period]))
            .Select(period => ShiftSince(period, splits[period]))
            .Where(shift => shift.PValue < cutOffs.PValue)
            .TakeWhile(shift => !HasEnded(shift.Period))
            .MinBy(shift => shift.PValue);

        bool IsRaised(Split split) =>
            split.IsRecent && split.Inside >= FewestFailures && split.Inside >= cutOffs.Ratio * split.Expected;

        RateShift ShiftSince(int period, Split split) =>
            new(period, split.Inside, split.Expected, tried * split.AtLeast);

        // A later part of the window is back to normal, and clearly below the rest of it. Longer windows only dilute
        // the same burst.
        bool HasEnded(int period) =>
            Enumerable.Range(0, period).Any(later => IsNormal(later) && IsBelow(later, period));

        bool IsNormal(int period) => splits[period].Inside <= ToHold.Ratio * splits[period].Expected;

        bool IsBelow(int later, int period) => Split.Of(windows[later], windows[period]).AtMost < cutOffs.Ended;
    }

    /// <summary>For each period, the component's tallies from that period's start until now.</summary>
    private static Tally[][] Windows(IReadOnlyList<TallyTable> periods, int component)
    {
        Tally[][] windows = [.. periods.Select(period => period.Of(component).ToArray())];
        for (int period = 1; period < windows.Length; period++)
        {
            for (int outCount = 0; outCount < windows[period].Length; outCount++)
            {
                windows[period][outCount] += windows[period - 1][outCount];
            }
        }

        return windows;
    }

    private sealed record CutOffs(double PValue, double Ratio, double Ended);

    /// <summary>How failures divide between a window and the rest of a longer time.</summary>
    private readonly record struct Split(long Inside, long Total, double Share)
    {
        public bool IsRecent => Share is > 0 and <= 0.5;

        public double Expected => (Total - Inside) * Share / (1 - Share);

        // The test runs again at every failure, so the latest one is always in the window, and is no evidence.
        public double AtLeast => SpecialFunctions.BetaRegularized(Inside - 1, Total - Inside + 1, Share);

        public double AtMost =>
            Inside == Total ? 1 : SpecialFunctions.BetaRegularized(Total - Inside, Inside + 1, 1 - Share);

        public static Split Of(Tally[] window, Tally[] whole)
        {
            long inside = 0;
            long total = 0;
            double mean = 0;
            foreach ((Tally part, Tally all) in window.Zip(whole))
            {
                // A level seen on one side only has nothing to be compared with.
                if (part.Exposure > 0 && part.Exposure < all.Exposure)
                {
                    inside += part.Failures;
                    total += all.Failures;
                    mean += all.Failures * (part.Exposure / all.Exposure);
                }
            }

            return new(inside, total, total > 0 ? Math.Min(1, mean / total) : 0);
        }
    }
}
