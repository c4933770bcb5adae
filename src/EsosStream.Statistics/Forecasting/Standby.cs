using System.Numerics;

namespace EsosStream.Statistics.Forecasting;

/// <summary>How the components that are in share a duty that needs only some of them.</summary>
/// <remarks>Sets of survivors are masks over their places in the line-up, from 0.</remarks>
/// <param name="InOrder">Whether the first ones run. If not, all take even turns.</param>
internal sealed record Standby(int Duty, bool InOrder, double Dormancy)
{
    /// <summary>How fast a component ages that runs for this share of the time.</summary>
    public static double Pace(double share, double dormancy) => share + ((1 - share) * dormancy);

    /// <param name="rank">How many of those that are in come before it.</param>
    public static double Share(int duty, bool inOrder, int rank, int inCount)
    {
        if (inOrder)
        {
            return rank < duty ? 1 : 0;
        }

        return Math.Min(1, (double)duty / inCount);
    }

    /// <summary>The greatest pace that a survivor can have once so many others have failed.</summary>
    public double FastestPace(int survivor, int survivors, int failures) =>
        Pace(Share(Duty, InOrder, survivor - failures, survivors - failures), Dormancy);

    /// <summary>
    /// A survivor's pace once these have failed, over the <see cref="FastestPace"/> for their number.
    /// </summary>
    public double Slowing(int survivor, ulong failed)
    {
        bool couldRun = survivor - BitOperations.PopCount(failed) < Duty;
        return InOrder && couldRun && Rank(survivor, failed) >= Duty ? Dormancy : 1;
    }

    /// <summary>Those of which one must start if this survivor goes out after the others. It may be none.</summary>
    public ulong Called(int survivor, int survivors, ulong failed)
    {
        ulong left = (ulong.MaxValue >> (64 - survivors)) & ~failed & ~(1UL << survivor);
        if (BitOperations.PopCount(left) < Duty)
        {
            return 0;
        }

        if (!InOrder)
        {
            return left;
        }

        for (int running = 1; running < Duty; running++)
        {
            left &= left - 1;
        }

        return Rank(survivor, failed) < Duty ? 1UL << BitOperations.TrailingZeroCount(left) : 0;
    }

    private static int Rank(int survivor, ulong failed) => BitOperations.PopCount(~failed & ((1UL << survivor) - 1));
}
