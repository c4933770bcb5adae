namespace EsosStream.Monitoring.Feeds;

/// <summary>What a rejected record was about: a system, a record, or both.</summary>
public sealed record RejectedSubject(string Fleet, string? System, string? Record)
{
    /// <summary>Empty for the whole system. Like the two below, it is null if it cannot be read.</summary>
    public string? Component { get; init; }

    public double? Revision { get; init; }

    public DateTime? Time { get; init; }
}

/// <summary>Records about a system that were rejected, so that its state may be out of date.</summary>
/// <param name="Count">How many have been neither taken in, superseded nor dismissed.</param>
/// <param name="Link">The route that lists them, with their payloads.</param>
/// <param name="Newest">The last three of them.</param>
public sealed record SystemRejections(long Count, string Link, IReadOnlyList<RejectedNotice> Newest)
{
    public static string LinkOf(string fleet, string system) =>
        $"/api/v1/rejected?fleet={Uri.EscapeDataString(fleet)}&system={Uri.EscapeDataString(system)}";
}

/// <summary>A rejected event, without its payload.</summary>
/// <param name="Id">The number by which it can be dismissed.</param>
/// <param name="Time">When it was rejected.</param>
/// <param name="Origin">Where it came from: a topic with partition and offset, or a route.</param>
/// <param name="Reason">Why it could not be read.</param>
public sealed record RejectedNotice(long Id, DateTime Time, string Origin, string Reason);
