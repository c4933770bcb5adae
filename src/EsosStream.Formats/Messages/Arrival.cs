using System.Text.Json;

namespace EsosStream.Formats.Messages;

/// <summary>What a record's way here says about it. It is kept with a rejection, so that a retry knows it too.</summary>
/// <param name="Sent">When its message was sent, in microseconds since 1970.</param>
/// <param name="Place">Its offset in its partition, or its place in its request or file.</param>
internal readonly record struct Arrival(double Sent, double Place)
{
    public byte[]? Key { get; init; }

    /// <inheritdoc cref="Schemas.DecodedMessage.HasTypes"/>
    public bool HasTypes { get; init; }

    public bool FromDebezium { get; init; }

    public static Arrival Parse(string saved) => JsonSerializer.Deserialize<Arrival>(saved);

    /// <summary>
    /// The order of a change that states none. Many share a millisecond, so each place adds a microsecond: the sum
    /// rises within a partition, and still does when a topic is made anew.
    /// </summary>
    public double Order() => Sent + Place;

    public string Save() => JsonSerializer.Serialize(this with { Key = Key?[..Math.Min(Key.Length, Limits.KeyBytes)] });
}
