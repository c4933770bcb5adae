namespace EsosStream.Statistics.Forecasting;

/// <summary>How the components that are in share a duty that needs only some of them.</summary>
/// <remarks>Sets are masks over their places in the line-up, from 0.</remarks>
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

    public double PaceOf(int place, ulong inSet) =>
        Pace(Share(Duty, InOrder, Rank(place, inSet), Bits.Count(inSet)), Dormancy);

    /// <summary>The greatest pace that one of so many can have once some of the others have failed.</summary>
    public double FastestPace(int place, int count, int failures) =>
        Pace(Share(Duty, InOrder, place - failures, count - failures), Dormancy);

    /// <summary>Those of which one must start if this one goes out. It may be none.</summary>
    public ulong Called(int place, ulong inSet)
    {
        ulong left = inSet & ~Bits.One(place);
        if (Duty == 0 || Bits.Count(left) < Duty)
        {
            return 0;
        }

        if (!InOrder)
        {
            return left;
        }

        return Rank(place, inSet) < Duty ? Bits.Highest(Bits.Lowest(left, Duty)) : 0;
    }

    private static int Rank(int place, ulong inSet) => Bits.Count(inSet & Bits.FirstOf(place));
}
