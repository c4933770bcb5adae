using EsosStream.Monitoring.Time;
using EsosStream.Statistics.Estimation;
using MathNet.Numerics.Distributions;

namespace EsosStream.Monitoring.Quality;

/// <summary>For the components of one baseline: the system with the most exposure, beside all the others.</summary>
internal sealed class ExposureShare(IReadOnlyList<string> components)
{
    // In a fleet of two, one system always holds most. Real systems also differ in their rates, but seldom tenfold.
    private const double Disproportion = 10;
    private const double Significance = 0.001;

    // Under a Weibull shape of 3, parts of twenty years have this hazard beside parts in their first twelve days.
    private const double AbsurdHazardRatio = 1e6;

    private Totals current;
    private Totals leader;
    private Totals others;

    public IReadOnlyList<string> Components => components;

    /// <summary>The system with the most exposure; null while none has any.</summary>
    public string? Leader { get; private set; }

    /// <summary>The leader's share of all the exposure.</summary>
    public double Share => leader.Exposure / (leader.Exposure + others.Exposure);

    public long LeaderFailures => leader.Failures;

    public long Failures => leader.Failures + others.Failures;

    /// <summary>Enters a failure or a stretch of the system being replayed.</summary>
    public void Add(Tally tally, Duration timeAtRisk) =>
        current += new Totals(0, tally.Failures, tally.Exposure, timeAtRisk);

    public void Finish(string system)
    {
        Totals finished = current with { Systems = current.Exposure > 0 ? 1 : 0 };
        current = default;
        if (finished.Exposure <= leader.Exposure)
        {
            others += finished;
            return;
        }

        others += leader;
        leader = finished;
        Leader = system;
    }

    /// <summary>Whether the leader holds most of the exposure, and more than being older accounts for.</summary>
    public bool IsDominated()
    {
        if (others.Systems == 0 || leader.Exposure <= others.Exposure)
        {
            return false;
        }

        if (leader.Exposure < Disproportion * others.Exposure / others.Systems)
        {
            return false;
        }

        // Until something fails, only a hazard beyond all reason tells a wrong age from a great one.
        if (Failures == 0)
        {
            return leader.MeanHazard > AbsurdHazardRatio * others.MeanHazard;
        }

        // A system that is merely older has failures in proportion to its exposure.
        bool failsFarLess = Disproportion * leader.Rate < others.Rate;
        return failsFarLess && ChanceOfSoFewFailures() < Significance;
    }

    // At one rate for all, each failure is the leader's with the chance of its share.
    private double ChanceOfSoFewFailures() => Binomial.CDF(Share, int.CreateSaturating(Failures), leader.Failures);

    /// <param name="Systems">How many of those that it sums have any exposure.</param>
    private readonly record struct Totals(long Systems, long Failures, double Exposure, Duration TimeAtRisk)
    {
        public double Rate => Failures / Exposure;

        public double MeanHazard => Exposure / TimeAtRisk.Ticks;

        public static Totals operator +(Totals left, Totals right) =>
            new(
                left.Systems + right.Systems,
                left.Failures + right.Failures,
                left.Exposure + right.Exposure,
                left.TimeAtRisk + right.TimeAtRisk
            );
    }
}
