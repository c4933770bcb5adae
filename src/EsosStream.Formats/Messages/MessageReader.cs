using EsosStream.Formats.Accounts;
using EsosStream.Formats.Fleets;
using EsosStream.Formats.Records;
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

    // Of the message at hand.
    private string? topic;
    private Func<string>? place;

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
        AccountBook book = reader.Mapper.Book;
        lock (book)
        {
            (topic, book.Place) = (context.Topic, place ??= () => topic ?? "the message");
            (long ignored, int first) = (reader.Mapper.Ignored, rejections.Count);
            reader.Read(value, context, events, rejections);
            for (int index = first; index < rejections.Count; index++)
            {
                book.Reject($": {rejections[index].Reason}.");
            }

            return (int)(reader.Mapper.Ignored - ignored);
        }
    }

    /// <summary>What has come of one topic's messages so far. Any thread may ask.</summary>
    public Account AccountOf(string topic)
    {
        EventMapper mapper = (bound.GetValueOrDefault(topic)?.Value ?? general).Mapper;
        var whole = new AccountBook();
        lock (mapper.Book)
        {
            whole.Add(mapper.Book);
            foreach (FleetInput input in mapper.Inputs)
            {
                input.Use.Report(whole, topic, "field");
            }
        }

        return whole.ToAccount(topic);
    }
}
