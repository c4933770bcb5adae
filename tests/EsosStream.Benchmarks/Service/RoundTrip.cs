using System.Collections.Concurrent;
using System.Diagnostics;
using System.Text;
using Confluent.Kafka;

namespace EsosStream.Benchmarks.Service;

/// <summary>Produces to one topic, and times the message with the same key that follows on another.</summary>
internal sealed class RoundTrip : IDisposable
{
    public const int Partitions = 4;

    private readonly string topic;
    private readonly byte[] marker;
    private readonly IProducer<string, string> producer;
    private readonly IConsumer<string, byte[]> answers;
    private readonly ConcurrentDictionary<string, (long At, bool Timed)> sent = [];
    private int withoutForecast;

    /// <param name="marker">Answers that lack this text are passed over.</param>
    public RoundTrip(string brokers, string topic, string answerTopic, string marker)
    {
        this.topic = topic;
        this.marker = Encoding.UTF8.GetBytes(marker);
        producer = new ProducerBuilder<string, string>(
            new ProducerConfig { BootstrapServers = brokers, SocketNagleDisable = true }
        ).Build();
        var reading = new ConsumerConfig
        {
            BootstrapServers = brokers,
            GroupId = "round-trip",
            FetchWaitMaxMs = 10,
        };
        answers = new ConsumerBuilder<string, byte[]>(reading).Build();
        answers.Assign(
            Enumerable
                .Range(0, Partitions)
                .Select(partition => new TopicPartitionOffset(answerTopic, partition, Offset.End))
        );
    }

    /// <param name="message">By its number. A key must not come again before its answer has.</param>
    /// <param name="goOn">Is asked before each message, with its number.</param>
    /// <param name="untimed">How many messages warm up.</param>
    public async Task<Delays> RunAsync(
        int perSecond,
        Func<int, (string Key, string Value)> message,
        Func<int, bool> goOn,
        int untimed
    )
    {
        var producing = Task.Factory.StartNew(Produce, TaskCreationOptions.LongRunning);
        List<double> delays = await Task.Factory.StartNew(() => Collect(producing), TaskCreationOptions.LongRunning);
        await producing;
        int missing = sent.Values.Count(cause => cause.Timed);
        return missing == 0
            ? new(delays) { WithoutForecast = withoutForecast }
            : throw new InvalidOperationException($"{missing} messages got no answer.");

        void Produce()
        {
            var clock = Stopwatch.StartNew();
            for (int i = 0; goOn(i); i++)
            {
                while (clock.Elapsed.TotalSeconds * perSecond < i)
                {
                    Thread.Sleep(1);
                }

                (string key, string value) = message(i);
                sent[key] = (Stopwatch.GetTimestamp(), i >= untimed);
                producer.Produce(topic, new() { Key = key, Value = value });
            }
        }
    }

    public void Dispose()
    {
        producer.Dispose();
        answers.Dispose();
    }

    private List<double> Collect(Task producing)
    {
        List<double> delays = [];
        var sinceEnd = new Stopwatch();
        while (!producing.IsCompleted || (sent.Values.Any(cause => cause.Timed) && sinceEnd.Elapsed.TotalSeconds < 60))
        {
            if (producing.IsCompleted)
            {
                sinceEnd.Start();
            }

            Message<string, byte[]>? answer = answers.Consume(TimeSpan.FromMilliseconds(100))?.Message;
            if (
                answer is not null
                && answer.Value.AsSpan().IndexOf(marker) >= 0
                && sent.TryRemove(answer.Key, out (long At, bool Timed) cause)
                && cause.Timed
            )
            {
                delays.Add(Stopwatch.GetElapsedTime(cause.At).TotalMilliseconds);
                withoutForecast += answer.Value.AsSpan().IndexOf("was not ready"u8) >= 0 ? 1 : 0;
            }
        }

        return delays;
    }
}
