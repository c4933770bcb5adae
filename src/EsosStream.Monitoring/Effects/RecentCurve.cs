using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Time;
using EsosStream.Statistics.Effects;

namespace EsosStream.Monitoring.Effects;

/// <summary>A hazard that changes with the time since one kind of trouble. The last band is long after it, or never.</summary>
internal sealed class RecentCurve(Mark mark, Bands bands) : Effect
{
    private const int FewestFailures = 20;
    private const int MostCuts = 10;
    private const double LeastGrowth = 2.5;

    // Of the failures that followed such a mark, the first band holds this share or number, and the last this share.
    private const double EarlyShare = 0.02;
    private const int FewestEarly = 5;
    private const double LateShare = 0.1;

    // Of the history. What lasts longer is a trait of the system.
    private const double LongestShare = 0.25;

    // The levels are not shrunk, so whatever is shrunk out of these curves would pass for load sharing.
    private const double LeastSpreadOfNeighbours = 0.4;

    public Mark Mark => mark;

    public Bands Bands => bands;

    internal int LongAfter => bands.Count - 1;

    internal override string Cause => "recent trouble";

    internal override bool IsOfParts => true;

    /// <summary>One for each mark that enough failures have followed, and none unless a repair is such a mark.</summary>
    public static RecentCurve[] AllOf(FirstPass firstPass)
    {
        RecentCurve?[] all = Array.ConvertAll(Enum.GetValues<Mark>(), mark => Of(firstPass, mark));
        bool wanted = firstPass.Fleet.Effects.Has(EffectKinds.Recent) && firstPass.Failures >= FewestFailures;
        return wanted && all[(int)Mark.Repair] is not null ? [.. all.OfType<RecentCurve>()] : [];
    }

    // A walk and a line over the logarithm of the time, so that the data say how fast it fades.
    public override Term ToTerm()
    {
        var basis = new CurveBasis(bands.Count, bands.Count);
        Block walk = basis.Add(LongAfter, (row, column) => row > column ? 1 : 0);
        Block line = basis.Add(1, (row, _) => row);
        Pattern pattern = basis.Pattern(odds: 1, (walk, 0.5), (line, 0.5));
        double least = mark < Mark.Neighbour ? 0 : LeastSpreadOfNeighbours;
        return basis.ToTerm([pattern]) with
        {
            Known = Array.ConvertAll(pattern.Variances, share => least * least * share),
            Passes = true,
        };
    }

    public override int BandOf(in Conditions now) => Since(now) is { } since ? bands.IndexOf(since) : LongAfter;

    public override Duration TimeUntilEndOf(int band, in Conditions now) =>
        bands.Limit(band) - Since(now).GetValueOrDefault();

    public override BasisPoint PlaceOf(in Conditions then) => new(BandOf(then), BandOf(then), 0);

    private static RecentCurve? Of(FirstPass firstPass, Mark mark)
    {
        Histogram waits = firstPass.FailuresAfter[(int)mark];
        Duration length = firstPass.AsOf - firstPass.Start;
        if (waits.At(Math.Max(FewestEarly, EarlyShare * waits.Count)) is not { } first)
        {
            return null;
        }

        double range = Duration.Min(waits.At((1 - LateShare) * waits.Count)!.Value, length * LongestShare) / first;
        int steps = (int)Math.Min(MostCuts - 1, Math.Log(range, LeastGrowth));
        Duration CutAt(int step) => first * Math.Pow(range, (double)step / Math.Max(1, steps));
        return range >= 1 ? new(mark, new([.. Enumerable.Range(0, steps + 1).Select(CutAt)], length)) : null;
    }

    private Duration? Since(in Conditions now) => now.Time - now.Trouble?.TimeOf(mark, now.Component, now.WindowStart);
}
