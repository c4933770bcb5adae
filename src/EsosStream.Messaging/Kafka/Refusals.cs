using System.Diagnostics;
using Confluent.Kafka;

namespace EsosStream.Messaging.Kafka;

/// <summary>
/// What the brokers have refused a consumer. The client says so only once, and never that it is over, so each refusal
/// stands until there is a sign of that.
/// </summary>
/// <param name="report">Is told why reading fails, and null when it works.</param>
public sealed class Refusals(Action<string?> report)
{
    private readonly Dictionary<TopicPartition, string> ofPartitions = [];
    private (string Reason, long At)? ofGroup;

    public bool Any => ofPartitions.Count > 0 || ofGroup is not null;

    /// <summary>For how long one has stood that is not about a partition.</summary>
    public TimeSpan? OfGroupFor => ofGroup is { } known ? Stopwatch.GetElapsedTime(known.At) : null;

    /// <summary>Whether that was met by an earlier membership, and not again.</summary>
    public bool IsInherited { get; private set; }

    public void Add(TopicPartition? partition, string reason)
    {
        if (partition is null)
        {
            ofGroup = (reason, ofGroup?.At ?? Stopwatch.GetTimestamp());
            IsInherited = false;
        }
        else
        {
            ofPartitions[partition] = $"{partition.Topic} cannot be read: {reason}";
        }

        Report();
    }

    public void End(TopicPartition partition)
    {
        if (ofPartitions.Remove(partition))
        {
            Report();
        }
    }

    /// <summary>A new membership gets its own time, and will be told again of what is still refused.</summary>
    public void Rejoin()
    {
        ofPartitions.Clear();
        IsInherited = true;
        ofGroup = ofGroup is { } known ? (known.Reason, Stopwatch.GetTimestamp()) : null;
        Report();
    }

    public void EndOfGroup()
    {
        ofGroup = null;
        Report();
    }

    private void Report() => report(ofGroup?.Reason ?? ofPartitions.Values.Min(StringComparer.Ordinal));
}
