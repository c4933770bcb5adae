using Confluent.Kafka;
using EsosStream.Messaging.Delivery;
using Microsoft.Extensions.Logging;

namespace EsosStream.Messaging.Kafka;

/// <summary>Writes to one topic, for one caller at a time.</summary>
internal sealed class TopicWriter(KafkaSettings settings, string topic, ILogger logger) : IDisposable
{
    private Client? client = new(settings, logger);

    public async Task<Receipt> SendAsync(Message<string, byte[]>[] messages, CancellationToken cancellation)
    {
        // As when it had no right to write, which may have been granted since.
        if (client?.Fatal is not null)
        {
            Dispose();
        }

        Client sending = client ??= new(settings, logger);
        Task[] sends = Array.ConvertAll(messages, message =>
            (Task)sending.Producer.ProduceAsync(topic, message, cancellation)
        );
        await Task.WhenAll(sends)
            .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing | ConfigureAwaitOptions.ForceYielding);
        cancellation.ThrowIfCancellationRequested();

        int done = sends.TakeWhile(send => send.IsCompletedSuccessfully).Count();
        if (done == sends.Length)
        {
            return new(done);
        }

        // One that follows a failure with the same key must follow it again.
        HashSet<string> failed = [];
        List<int> beyond = [];
        for (int i = done; i < sends.Length; i++)
        {
            if (!sends[i].IsCompletedSuccessfully)
            {
                failed.Add(messages[i].Key);
            }
            else if (!failed.Contains(messages[i].Key))
            {
                beyond.Add(i);
            }
        }

        string? cause = sending.Fatal ?? sends[done].Exception?.InnerException?.Message;
        return new(done, $"{topic} cannot be written: {cause}") { Beyond = beyond };
    }

    // What is unsent stays in the database, so there is nothing to wait for.
    public void Dispose()
    {
        if (Interlocked.Exchange(ref client, null) is { } old)
        {
            new Thread(old.Producer.Dispose) { IsBackground = true }.Start();
        }
    }

    private sealed class Client
    {
        private volatile string? fatal;

        public Client(KafkaSettings settings, ILogger logger) =>
            Producer = KafkaSettings.Build(
                new ProducerBuilder<string, byte[]>(settings.Producer())
                    .SetLogHandler((_, message) => KafkaLog.Write(logger, message))
                    .SetErrorHandler((_, error) => fatal = error.IsFatal ? error.Reason : fatal)
                    .Build
            );

        public IProducer<string, byte[]> Producer { get; }

        public string? Fatal => fatal;
    }
}
