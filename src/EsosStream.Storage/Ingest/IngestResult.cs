namespace EsosStream.Storage.Ingest;

/// <param name="Stored">Events that were new, or newly retracted.</param>
/// <param name="Rejected">Rejections that were not on record yet.</param>
/// <param name="Gaps">Partitions whose stretch does not join on to what is stored, with the offset to go back to.</param>
public sealed record IngestResult(
    int Stored,
    int Repeated,
    int Heartbeats,
    int Rejected,
    IReadOnlyList<string> Fleets,
    IReadOnlyList<PartitionGap> Gaps
)
{
    public TimeSpan Duration { get; init; }

    /// <summary>From the sending of the batch's first message to the commit.</summary>
    public TimeSpan Latency { get; init; }

    internal IngestResult And(IngestResult slice) =>
        this with
        {
            Stored = Stored + slice.Stored,
            Repeated = Repeated + slice.Repeated,
            Heartbeats = Heartbeats + slice.Heartbeats,
            Fleets = [.. Fleets.Union(slice.Fleets)],
        };
}
