using System.Collections.Concurrent;
using System.Diagnostics;
using System.Text;
using System.Text.Json;
using Confluent.Kafka;
using EsosStream.Testing;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Wolverine;
using Wolverine.Kafka;
using Wolverine.Postgresql;

namespace EsosStream.Benchmarks.Service;

public sealed record PeerEvent(string System, string Type, string? Component);

/// <summary>Counts, and only in memory, which is the least that the peer could do.</summary>
public static class PeerHandler
{
    internal static ConcurrentDictionary<(string Type, string? Component), long> Counts { get; } = [];

    public static void Handle(PeerEvent e) => Counts.AddOrUpdate((e.Type, e.Component), 1, (_, count) => count + 1);
}

/// <summary>Ingest beside Wolverine's durable Kafka inbox, on the same PostgreSQL and broker.</summary>
internal static class PeerBenchmark
{
    private const int Ours = 400_000;
    private const int Theirs = 20_000;

    public static async Task RunAsync()
    {
        await using Rig rig = await Rig.StartAsync("failsAt: 3");
        var traffic = Traffic.History(10_000);
        await rig.IngestAsync(traffic.Next(Ours));
        double ours = await rig.IngestAsync(traffic.Next(Ours));
        await rig.Worker.TerminateAsync();
        Console.WriteLine($"EsosStream {ours:N0} events/s");

        foreach ((int batch, int parallel) in ((int, int)[])[(100, 8), (1000, 32)])
        {
            double theirs = await MeasureAsync(rig, traffic, batch, parallel);
            Console.WriteLine(
                $"Wolverine, batches of {batch} and {parallel} handlers: {theirs:N0} events/s; "
                    + $"ours is {ours / theirs:F1} times that"
            );
        }
    }

    // The first half warms it up.
    private static async Task<double> MeasureAsync(Rig rig, Traffic traffic, int batch, int parallel)
    {
        string topic = $"peer-{batch}-{parallel}";
        await rig.Kafka.CreateTopicAsync(topic, 24);
        await rig.Kafka.ProduceAsync(
            topic,
            traffic
                .Next(2 * Theirs)
                .Select(e => new Message<byte[]?, byte[]?>
                {
                    Key = Encoding.UTF8.GetBytes(e.System),
                    Value = Encoding.UTF8.GetBytes(e.Json),
                })
        );
        await rig.ExecuteAsync("CHECKPOINT");
        PeerHandler.Counts.Clear();
        using IHost host = await Host.CreateDefaultBuilder()
            .ConfigureLogging(logging => logging.SetMinimumLevel(LogLevel.Error))
            .UseWolverine(options =>
            {
                options.UseRuntimeCompilation();
                options.Discovery.DisableConventionalDiscovery().IncludeType(typeof(PeerHandler));
                options.Durability.Mode = DurabilityMode.Solo;
                options.Policies.MessageExecutionLogLevel(LogLevel.None);
                options.Policies.MessageSuccessLogLevel(LogLevel.None);
                options.PersistMessagesWithPostgresql(
                    $"{rig.Database};Maximum Pool Size=40;No Reset On Close=true",
                    topic.Replace('-', '_')
                );
                options
                    .UseKafka(rig.Kafka.BootstrapServers)
                    .ConfigureConsumers(consumer =>
                    {
                        consumer.GroupId = topic;
                        consumer.AutoOffsetReset = AutoOffsetReset.Earliest;
                        consumer.FetchQueueBackoffMs = 10;
                        consumer.FetchWaitMaxMs = 10;
                    });
                options
                    .ListenToKafkaTopic(topic)
                    .ReceiveRawJson<PeerEvent>(new(JsonSerializerDefaults.Web))
                    .MaximumMessagesToReceive(batch)
                    // Under back-pressure it leaves the group, and the in-process broker takes a whole session to let it back.
                    .UseDurableInbox(new(4 * Theirs, 2 * Theirs))
                    .MaximumParallelMessages(parallel);
            })
            .StartAsync();

        Task HandledAsync(int count) =>
            Wait.UntilAsync(() => PeerHandler.Counts.Values.Sum() >= count, "the peer", TimeSpan.FromMinutes(2));
        await HandledAsync(Theirs);
        long before = PeerHandler.Counts.Values.Sum();
        var watch = Stopwatch.StartNew();
        await HandledAsync(2 * Theirs);
        double rate = ((2 * Theirs) - before) / watch.Elapsed.TotalSeconds;
        await host.StopAsync();
        return rate;
    }
}
