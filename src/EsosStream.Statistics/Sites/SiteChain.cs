using EsosStream.Statistics.Chains;
using EsosStream.Statistics.Forecasting;
using Lanes = System.Runtime.Intrinsics.Vector512<double>;
using Vector = System.Runtime.Intrinsics.Vector512;

namespace EsosStream.Statistics.Sites;

/// <param name="Shift">The same for the members of one fleet, which share its errors, and for no others.</param>
/// <param name="IsJustLost">Whether it is supposed to go down at this moment, so that what stands by has yet to start.</param>
internal readonly record struct Traced(Course Course, int Shift, bool IsJustLost = false);

/// <summary>Combines the courses of members that fail independently, draw by draw.</summary>
/// <remarks>
/// Where nothing comes back, the risk is the chance of being down at the end, which is exact. Otherwise the site falls
/// at the rate at which members fall while all depends on them, given that it is up (Vesely, 1970).
/// </remarks>
/// <param name="site">From <see cref="Diagram.From"/>.</param>
internal sealed class SiteChain(Node[] site, Traced[] members, CourseRequest asked)
{
    // Each costs a further pass over the diagram.
    private const int MostFollowed = 8;

    private static readonly Lanes Tiny = Vector.Create(1e-12);

    private readonly Lanes[] down = new Lanes[members.Length];
    private readonly Lanes[] falls = new Lanes[members.Length];
    private readonly Lanes[] nodeDown = new Lanes[site.Length];
    private readonly Lanes[] nodeFalls = new Lanes[site.Length];

    // A site that is still up has more likely had its members back. By member, what that leaves of its old outage.
    private readonly Dictionary<int, Lanes> lasting = [];
    private int block;

    /// <summary>The chance that it is down if its members are with these chances.</summary>
    public static double ChanceDown(Node[] site, double[] chances)
    {
        double[] down = new double[site.Length];
        down[Diagram.Down] = 1;
        for (int node = 2; node < site.Length; node++)
        {
            down[node] = double.Lerp(down[site[node].IfUp], down[site[node].IfDown], chances[site[node].Member]);
        }

        return down[^1];
    }

    /// <summary>Each draw's chance of being down at some time between two of the cuts.</summary>
    public double[] Risks(double from, double until)
    {
        double[] risks = new double[Scaling.Draws];
        (int first, int last) = (Array.IndexOf(asked.Cuts, from), Array.IndexOf(asked.Cuts, until));
        int[] followed =
        [
            .. Enumerable
                .Range(0, members.Length)
                .Where(member => LegOf(member, first).Old != Lanes.Zero)
                .Take(MostFollowed),
        ];
        for (block = 0; block < Scaling.Draws / Multipliers.Lanes; block++)
        {
            Array.ForEach(followed, member => lasting[member] = Lanes.One);
            Lanes risk = Lanes.Zero;
            for (int interval = first; interval < last; interval++)
            {
                bool opensWindow = interval == first && first > 0;
                risk +=
                    (Lanes.One - risk) * (opensWindow ? Down(member => LegOf(member, first).Start) : AtStart(interval));
                risk += (Lanes.One - risk) * (asked.CountsFalls ? Lanes.Zero : Rise(interval));
                risk += (Lanes.One - risk) * ByFalls(interval, followed);
            }

            Vector.CopyTo(Vector.Clamp(risk, Lanes.Zero, Lanes.One), risks, block * Multipliers.Lanes);
        }

        return risks;
    }

    private static Lanes GivenUp(Lanes before, Lanes after) =>
        Vector.Clamp((after - before) / Vector.Max(Lanes.One - before, Tiny), Lanes.Zero, Lanes.One);

    private ref readonly Leg LegOf(int member, int interval) =>
        ref members[member].Course.At(interval, block, members[member].Shift);

    // Work that begins may take it down at once. Work that ends at that moment is over by then.
    private Lanes AtStart(int interval)
    {
        Lanes Start(int member) => LegOf(member, interval).Start;
        Lanes Before(int member) =>
            (interval, members[member].IsJustLost) switch
            {
                (0, true) => Lanes.Zero,
                (0, false) => Start(member),
                _ => Vector.MinNative(LegOf(member, interval - 1).End, Start(member)),
            };
        return Enumerable.Range(0, members.Length).Any(member => Before(member) != Start(member))
            ? GivenUp(Down(Before), Down(Start))
            : Lanes.Zero;
    }

    private Lanes Rise(int interval) =>
        GivenUp(Down(member => LegOf(member, interval).Start), Down(member => LegOf(member, interval).End));

    private Lanes ByFalls(int interval, int[] followed)
    {
        for (int member = 0; member < members.Length; member++)
        {
            ref readonly Leg leg = ref LegOf(member, interval);
            (down[member], falls[member]) = (leg.Mean, leg.Falls);
        }

        Array.ForEach(followed, member => down[member] -= LegOf(member, interval).Old * (Lanes.One - lasting[member]));
        Lanes hazard = Hazard();
        foreach (int member in followed)
        {
            (Lanes ownDown, Lanes ownFalls) = (down[member], falls[member]);
            (down[member], falls[member]) = (Lanes.One, Lanes.Zero);
            lasting[member] *= Vector.Exp(Vector.MinNative(hazard - Hazard(), Lanes.Zero));
            (down[member], falls[member]) = (ownDown, ownFalls);
        }

        return Vector.ConditionalSelect(
            Vector.LessThan(hazard, Vector.Create(1e-6)),
            hazard,
            Lanes.One - Vector.Exp(-hazard)
        );
    }

    private Lanes Down(Func<int, Lanes> chanceOf)
    {
        for (int member = 0; member < members.Length; member++)
        {
            down[member] = chanceOf(member);
        }

        Hazard();
        return nodeDown[^1];
    }

    private Lanes Hazard()
    {
        nodeDown[Diagram.Down] = Lanes.One;
        for (int node = 2; node < site.Length; node++)
        {
            (int member, int ifUp, int ifDown) = site[node];
            Lanes depends = nodeDown[ifDown] - nodeDown[ifUp];
            nodeDown[node] = nodeDown[ifUp] + (down[member] * depends);
            nodeFalls[node] =
                nodeFalls[ifUp] + (down[member] * (nodeFalls[ifDown] - nodeFalls[ifUp])) + (falls[member] * depends);
        }

        return Vector.MaxNative(nodeFalls[^1], Lanes.Zero) / Vector.MaxNative(Lanes.One - nodeDown[^1], Tiny);
    }
}
