namespace EsosStream.Messaging.Kafka;

public enum StallCause
{
    /// <summary>No broker says how far the partition reaches.</summary>
    NoLeader,

    /// <summary>All that may be read has been, and more lies behind a producer's open transaction.</summary>
    OpenTransaction,

    /// <summary>Its messages could be read, and are not being stored.</summary>
    Unread,
}

/// <param name="Next">The offset up to which it is stored.</param>
public sealed record Stall(PartitionExtent Partition, long Next, StallCause Cause);

/// <summary>Notices partitions in which messages wait, however few, and nothing advances.</summary>
/// <param name="patience">For how long that is ordinary, as during a rebalance.</param>
public sealed class Stalls(TimeSpan patience)
{
    private const int MostNamed = 3;

    private Dictionary<(string, int), (long Next, DateTimeOffset Since)> waiting = [];

    /// <param name="explain">Why these partitions are unread.</param>
    public static string? Describe(IReadOnlyList<Stall> stalls, string explain) =>
        stalls.Count == 0
            ? null
            : string.Join(
                ' ',
                stalls.GroupBy(stall => stall.Cause).Select(alike => Describe(alike.Key, [.. alike], explain))
            );

    public List<Stall> Look(IEnumerable<(PartitionExtent Extent, long Stored)> partitions, DateTimeOffset now)
    {
        Dictionary<(string, int), (long Next, DateTimeOffset Since)> before = waiting;
        waiting = [];
        List<Stall> stalls = [];
        foreach ((PartitionExtent extent, long stored) in partitions.Where(one => one.Extent.Lag(one.Stored) is not 0))
        {
            (string, int) key = (extent.Topic, extent.Partition);
            waiting[key] =
                before.TryGetValue(key, out (long Next, DateTimeOffset Since) last) && last.Next == stored
                    ? last
                    : (stored, now);
            if (now - waiting[key].Since >= patience)
            {
                StallCause cause =
                    Math.Max(stored, extent.Start) >= extent.Stable ? StallCause.OpenTransaction : StallCause.Unread;
                stalls.Add(new(extent, stored, extent.End is null ? StallCause.NoLeader : cause));
            }
        }

        return stalls;
    }

    private static string Describe(StallCause cause, Stall[] stalls, string explain)
    {
        string names = string.Join(
            ", ",
            stalls.Take(MostNamed).Select(stall => $"{stall.Partition.Topic}[{stall.Partition.Partition}]")
        );
        names += stalls.Length > MostNamed ? $" and {stalls.Length - MostNamed} more" : "";
        long count = stalls.Sum(stall => stall.Partition.Lag(stall.Next) ?? 0);
        string wait = count == 1 ? "1 message waits" : $"{count:N0} messages wait";
        return cause switch
        {
            StallCause.NoLeader => $"No leader answers for {names}, so nothing is read from there.",
            StallCause.OpenTransaction => $"{wait} in {names} behind a producer's open transaction. Have it commit, "
                + "or abort it with kafka-transactions.sh.",
            _ => $"{wait} in {names}, and none is being stored: {explain}.",
        };
    }
}
