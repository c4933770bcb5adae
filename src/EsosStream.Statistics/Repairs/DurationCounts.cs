namespace EsosStream.Statistics.Repairs;

/// <summary>Outages by their length, in bins that are 9% wide.</summary>
/// <param name="Ended">By bin, those that came to an end; likewise those of which no end was seen.</param>
/// <param name="Total">The sum of all their lengths, in time units.</param>
internal sealed record DurationCounts(SortedDictionary<int, long> Ended, SortedDictionary<int, long> Open, double Total)
{
    /// <summary>
    /// That of outages which end as they begin, as when a log has one time for a failure and its repair.
    /// </summary>
    public const int Instant = int.MinValue;

    private const int BinsPerDoubling = 8;
    private const int MostBins = 60 * BinsPerDoubling;

    public static DurationCounts None => new([], [], 0);

    public double Total { get; private set; } = Total;

    public long EndedCount => Ended.Values.Sum();

    public static double StartOf(int bin) => Math.Pow(2, (double)bin / BinsPerDoubling);

    public static int BinOf(double length) =>
        length > 0 ? (int)Math.Clamp(Math.Floor(Math.Log2(length) * BinsPerDoubling), -MostBins, MostBins) : Instant;

    public void Add(double length, bool ended)
    {
        SortedDictionary<int, long> counts = ended ? Ended : Open;
        counts[BinOf(length)] = counts.GetValueOrDefault(BinOf(length)) + 1;
        Total += length;
    }
}
