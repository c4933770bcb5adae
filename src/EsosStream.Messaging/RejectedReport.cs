using System.Text;
using EsosStream.Storage.Rejections;

namespace EsosStream.Messaging;

/// <summary>A rejected event, as the topic, the API and the command show it.</summary>
/// <param name="Payload">As text, with a replacement character for each byte that is not UTF-8.</param>
/// <param name="PayloadBase64">The same bytes, exactly.</param>
/// <param name="Bytes">The size of the whole payload.</param>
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
    /// <param name="most">How many bytes of the payload to show.</param>
    /// <param name="size">Of the whole payload, of which the event may hold a part.</param>
    public static RejectedReport Of(RejectedEvent e, int size, int most)
    {
        byte[] shown = e.Payload[..Math.Min(e.Payload.Length, most)];
        return new(e.Id, e.Time, e.Origin, e.Reason, Encoding.UTF8.GetString(shown), shown, size, shown.Length < size);
    }
}
