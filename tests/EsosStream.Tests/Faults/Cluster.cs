using System.Text;
using Confluent.Kafka;
using EsosStream.Messaging.Kafka;
using EsosStream.Testing;

namespace EsosStream.Tests.Faults;

/// <summary>A PostgreSQL and a broker that the test may break, and the workers on them.</summary>
internal sealed class Cluster(TestPostgres postgres, TestKafka kafka, string database) : IAsyncDisposable
{
    public const string Tanks =
        "fleets: [{name: tanks, components: [a, b, c], failsAt: 2, alerts: {flapping: 0, settle: 0}}]";

    private readonly List<EsosProcess> started = [];

    public TestPostgres Postgres => postgres;

    public TestKafka Kafka => kafka;

    public string Database { get; set; } = database;

    public TemporaryDirectory Files { get; } = new();

    /// <summary>A worker that has not polled for this long is thrown out of the group.</summary>
    public TimeSpan MaxPollInterval => TimeSpan.FromMilliseconds(kafka.ShortestSessionMs);

    public static async Task<Cluster> StartAsync(int partitions = 4)
    {
        TestPostgres postgres = await Servers.StartPostgresAsync();
        return new(postgres, await Servers.StartKafkaAsync(partitions), await postgres.NewDatabaseAsync());
    }

    public static async Task<Cluster> OnAsync(BrokerFaults brokers, TestPostgres? postgres = null)
    {
        postgres ??= await Servers.StartPostgresAsync();
        return new(postgres, brokers.Kafka, postgres.ConnectionString);
    }

    /// <summary>Lines that each start a system of their own.</summary>
    public static IEnumerable<string> Starts(int from, int count) =>
        Enumerable
            .Range(from, count)
            .Select(i => $$"""{"system":"s{{i}}","type":"started","time":"2026-01-01T00:00:00Z"}""");

    public Task ProduceAsync(int partition, IEnumerable<string> lines) =>
        kafka.ProduceAsync(
            Topics.Usual.Events,
            lines.Select(line => new Message<byte[]?, byte[]?> { Value = Encoding.UTF8.GetBytes(line) }),
            partition
        );

    public string[] Serve(string fleets, params string[] options) =>
        [
            "serve",
            "--fleets",
            Files.Write($"{Guid.NewGuid()}.yaml", fleets),
            "--database",
            Database,
            "--kafka",
            kafka.BootstrapServers,
            .. (
                (string[])
                    [
                        $"session.timeout.ms={kafka.ShortestSessionMs}",
                        $"max.poll.interval.ms={kafka.ShortestSessionMs}",
                        "heartbeat.interval.ms=300",
                        .. options,
                    ]
            ).SelectMany(option => new[] { "--kafka-option", option }),
        ];

    /// <param name="options">Further Kafka options.</param>
    public async Task<EsosProcess> StartWorkerAsync(string fleets = Tanks, params string[] options)
    {
        EsosProcess worker = await EsosProcess.StartAsync(Serve(fleets, options));
        started.Add(worker);
        return worker;
    }

    public async ValueTask DisposeAsync()
    {
        foreach (EsosProcess worker in started)
        {
            await worker.DisposeAsync();
        }

        await kafka.DisposeAsync();
        await postgres.DisposeAsync();
        Files.Dispose();
    }
}
