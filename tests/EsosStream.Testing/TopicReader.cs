using System.Text;
using Confluent.Kafka;

namespace EsosStream.Testing;

/// <summary>A message as a test sees it.</summary>
public sealed record TopicMessage(string? Key, byte[] Bytes, Headers Headers)
{
    public string Text => Encoding.UTF8.GetString(Bytes);

    public string? Header(string name) =>
        Headers.TryGetLastBytes(name, out byte[] value) ? Encoding.UTF8.GetString(value) : null;
}

/// <summary>Everything that a topic has held, in order within each partition.</summary>
public sealed class TopicReader : IDisposable
{
    private readonly IConsumer<string?, byte[]?> consumer;
    private readonly List<TopicMessage> messages = [];

    internal TopicReader(string bootstrapServers, string topic)
    {
        ConsumerConfig settings = new()
        {
            BootstrapServers = bootstrapServers,
            GroupId = "unused",
            EnableAutoCommit = false,
            FetchWaitMaxMs = 20,
        };
        consumer = new ConsumerBuilder<string?, byte[]?>(settings).SetLogHandler((_, _) => { }).Build();
        using IAdminClient admin = new DependentAdminClientBuilder(consumer.Handle).Build();
        consumer.Assign(
            admin
                .GetMetadata(topic, Wait.Timeout)
                .Topics[0]
                .Partitions.Select(partition => new TopicPartitionOffset(
                    topic,
                    partition.PartitionId,
                    Offset.Beginning
                ))
        );
    }

    /// <summary>The messages that have arrived so far.</summary>
    public IReadOnlyList<TopicMessage> Messages
    {
        get
        {
            while (consumer.Consume(TimeSpan.Zero) is { Message: { } message })
            {
                messages.Add(new(message.Key, message.Value ?? [], message.Headers));
            }

            return [.. messages];
        }
    }

    /// <summary>Waits for a message that matches, and returns the first.</summary>
    public async Task<TopicMessage> WaitForAsync(Func<TopicMessage, bool> matches, string what)
    {
        await Wait.UntilAsync(() => Messages.Any(matches), what);
        return messages.First(matches);
    }

    public void Dispose() => consumer.Dispose();
}
