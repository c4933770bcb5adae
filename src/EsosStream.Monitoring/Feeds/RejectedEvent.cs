using System.Text;

namespace EsosStream.Monitoring.Feeds;

/// <param name="Origin">Where it came from, for people: a topic with partition and offset, or a route.</param>
/// <param name="Fleet">The fleet that the sender named outside the payload.</param>
public sealed record RejectedEvent(string Origin, string? Topic, string? Fleet, string Reason, byte[] Payload)
{
    public long Id { get; init; }

    public DateTime Time { get; init; }

    /// <summary>What a retry needs to know of its message, such as its key.</summary>
    public string? Arrival { get; init; }

    /// <summary>What it was about. They are not read back.</summary>
    public IReadOnlyList<RejectedSubject> Subjects { get; init; } = [];
}

/// <summary>A rejected event, as the topic, the API and the command show it.</summary>
/// <param name="Id">The number by which it can be dismissed.</param>
/// <param name="Time">When it was rejected.</param>
/// <param name="Origin">Where it came from: a topic with partition and offset, or a route.</param>
/// <param name="Reason">Why it could not be read.</param>
/// <param name="Payload">As text, with a replacement character for each byte that is not UTF-8.</param>
/// <param name="PayloadBase64">The same bytes, exactly.</param>
/// <param name="Bytes">The size of the whole payload.</param>
/// <param name="Truncated">Whether only the start of the payload is given.</param>
public sealed record RejectedReport(
    long Id,
    DateTime Time,
    string Origin,
    string Reason,
    string Payload,
    byte[] PayloadBase64,
    int Bytes,
    bool Truncated
)
{
    /// <param name="size">Of the whole payload, of which the event may hold a part.</param>
    /// <param name="most">How many bytes of the payload to show.</param>
    public static RejectedReport Of(RejectedEvent e, int size, int most)
    {
        byte[] shown = e.Payload[..Math.Min(e.Payload.Length, most)];
        return new(e.Id, e.Time, e.Origin, e.Reason, Encoding.UTF8.GetString(shown), shown, size, shown.Length < size);
    }
}
