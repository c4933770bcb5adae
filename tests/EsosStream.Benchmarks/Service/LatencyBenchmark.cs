using System.Collections.Concurrent;
using System.Diagnostics;
using Confluent.Kafka;
using EsosStream.Messaging.Kafka;

namespace EsosStream.Benchmarks.Service;

/// <summary>From producing an event to reading its alert. Every event is a failure or a repair that fires or resolves <c>RedundancyLost</c>.</summary>
internal static class LatencyBenchmark
{
    private const int Systems = 10_000;
    private const int Rate = 2000;
    private const int WarmUpSeconds = 10;
    private const int Seconds = 30;

    public static async Task RunAsync()
    {
        // The embedded broker searches each partition's log from its start on every fetch: with many, it takes a third of a core.
        await using Rig rig = await Rig.StartAsync("failsAt: 2, alerts: {horizon: 1}", partitions: 4);
        var traffic = Traffic.History(Systems);
        await rig.IngestAsync(traffic.Next(100_000));
        await rig.SettleAsync();

        ConsumerConfig reading = new()
        {
            BootstrapServers = rig.Kafka.BootstrapServers,
            GroupId = "latency",
            FetchWaitMaxMs = 10,
        };
        using IConsumer<string, byte[]> alerts = new ConsumerBuilder<string, byte[]>(reading).Build();
        alerts.Assign(
            Enumerable.Range(0, 4).Select(partition => new TopicPartitionOffset(Topics.Alerts, partition, Offset.End))
        );
        using IProducer<string, string> producer = new ProducerBuilder<string, string>(
            new ProducerConfig { BootstrapServers = rig.Kafka.BootstrapServers, SocketNagleDisable = true }
        ).Build();

        // A system's turn comes every five seconds, so its next alert belongs to its last event.
        ConcurrentDictionary<string, (long At, bool Counts)> sent = [];
        var producing = Task.Factory.StartNew(
            () =>
            {
                var clock = Stopwatch.StartNew();
                for (int i = 0; i < Rate * (WarmUpSeconds + Seconds); i++)
                {
                    while (clock.Elapsed.TotalSeconds * Rate < i)
                    {
                        Thread.Sleep(1);
                    }

                    (string system, string json) = traffic.For(i % Systems, DateTime.UtcNow);
                    sent[$"plant/{system}"] = (Stopwatch.GetTimestamp(), i >= Rate * WarmUpSeconds);
                    producer.Produce(Topics.Events, new() { Key = $"plant/{system}", Value = json });
                }
            },
            TaskCreationOptions.LongRunning
        );

        List<double> delays = [];
        while (alerts.Consume(TimeSpan.FromSeconds(3)) is var result && (result is not null || !producing.IsCompleted))
        {
            if (
                result?.Message is { } alert
                && alert.Value.AsSpan().IndexOf("\"RedundancyLost\""u8) >= 0
                && sent.TryRemove(alert.Key, out var cause)
                && cause.Counts
            )
            {
                delays.Add(Stopwatch.GetElapsedTime(cause.At).TotalMilliseconds);
            }
        }

        delays.Sort();
        Console.WriteLine(
            $"{Rate:N0} events and alerts a second, {delays.Count:N0} of {Rate * Seconds:N0} timed: "
                + $"median {delays[delays.Count / 2]:F0} ms, p99 {delays[(int)(0.99 * delays.Count)]:F0} ms, most {delays[^1]:F0} ms"
        );
    }
}
