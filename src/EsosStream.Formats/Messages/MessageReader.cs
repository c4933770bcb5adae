using EsosStream.Formats.Fleets;
using EsosStream.Monitoring.Events;

namespace EsosStream.Formats.Messages;

/// <summary>Reads a Kafka message or an HTTP body, with the mappings of its topic. Use one per thread.</summary>
public sealed class MessageReader(FleetCatalog catalog)
{
    private readonly TopicReader general = new(catalog, default);
    private readonly Dictionary<string, Lazy<TopicReader>> bound = catalog.Topics.ToDictionary(
        topic => topic,
        topic => new Lazy<TopicReader>(() => new(catalog, new(topic)))
    );

    /// <summary>
    /// Adds the message's events to one list and its bad records to the other. No bytes make it throw.
    /// </summary>
    /// <returns>How many records the mapping ignores, and how many samples it drops.</returns>
    public int Read(
        ReadOnlySpan<byte> value,
        MessageContext context,
        List<FleetEvent> events,
        List<Rejection> rejections
    )
    {
        TopicReader reader = bound.GetValueOrDefault(context.Topic ?? "")?.Value ?? general;
        long LeftOut() => reader.Mapper.Ignored + reader.Mapper.Samples.Dropped.Count;
        long before = LeftOut();
        reader.Read(value, context, events, rejections);
        return (int)(LeftOut() - before);
    }
}
