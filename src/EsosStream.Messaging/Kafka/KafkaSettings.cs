using Confluent.Kafka;
using EsosStream.Messaging.Schemas;
using EsosStream.Monitoring;

namespace EsosStream.Messaging.Kafka;

/// <summary>Our client settings, under the operator's own.</summary>
public sealed class KafkaSettings
{
    // What "no event lost" rests on.
    private static readonly Dictionary<string, string> Fixed = new()
    {
        ["enable.auto.offset.store"] = "false",
        ["enable.auto.commit"] = "true",
        ["enable.partition.eof"] = "true",
    };

    private readonly IReadOnlyDictionary<string, string> options;

    public KafkaSettings(string bootstrapServers, IReadOnlyDictionary<string, string>? options = null)
    {
        BootstrapServers = bootstrapServers;
        this.options = options ?? new Dictionary<string, string>();
        foreach ((string key, string value) in Fixed)
        {
            string given = this.options.GetValueOrDefault(key, value);
            if (!given.Equals(value, StringComparison.OrdinalIgnoreCase))
            {
                throw new InputException(
                    $"--kafka-option {key} must stay {value}: offsets may advance only after the database commits."
                );
            }
        }
    }

    public string BootstrapServers { get; }

    /// <summary>Whether the broker started empty with this process, as the embedded one does.</summary>
    public bool Ephemeral { get; init; }

    /// <summary>Null if only JSON is read.</summary>
    public RegistrySettings? Registry { get; init; }

    public Topics Topics { get; init; } = Topics.Usual;

    public string Group => options.GetValueOrDefault("group.id", Topics.Prefix);

    /// <summary>For how long a partition may stand still in the ordinary course, as when a worker has died.</summary>
    public TimeSpan Patience =>
        TimeSpan.FromMilliseconds(
            2.0 * (int.TryParse(Consumer().GetValueOrDefault("session.timeout.ms"), out int session) ? session : 45_000)
        );

    internal bool MayCreateTopics => options.GetValueOrDefault("allow.auto.create.topics") != "false";

    internal bool ReadsUncommitted => options.GetValueOrDefault("isolation.level") == "read_uncommitted";

    /// <summary>Whether a partition that was never read starts at its end, as the operator may ask.</summary>
    internal bool StartsAtEnd => options.GetValueOrDefault("auto.offset.reset") is "latest" or "largest" or "end";

    private bool BrokerAssigns => options.GetValueOrDefault("group.protocol") == "consumer";

    private int? MaxPollIntervalMs =>
        int.TryParse(options.GetValueOrDefault("max.poll.interval.ms"), out int given) ? given : null;

    public Dictionary<string, string> Producer() =>
        With(
            new ProducerConfig
            {
                EnableIdempotence = true,
                // Only long enough for a batch from the outbox to travel as one.
                LingerMs = 1,
                MessageTimeoutMs = 10_000,
                // The same partition for a key as Java producers choose.
                Partitioner = Partitioner.Murmur2Random,
            }
        );

    internal Dictionary<string, string> Admin(bool mayCreate) =>
        With(new AdminClientConfig { AllowAutoCreateTopics = mayCreate });

    internal Dictionary<string, string> Consumer() =>
        With(
            new ConsumerConfig(new Dictionary<string, string>(Fixed))
            {
                GroupId = Group,
                AutoOffsetReset = AutoOffsetReset.Earliest,
                AutoCommitIntervalMs = 1000,
                // Under the newer group protocol the broker assigns, and naming a strategy is an error.
                PartitionAssignmentStrategy = BrokerAssigns ? null : PartitionAssignmentStrategy.CooperativeSticky,
                SessionTimeoutMs = BrokerAssigns ? null : Math.Min(15_000, MaxPollIntervalMs ?? int.MaxValue),
                // A small queue bounds memory, and needs a short backoff to stay full.
                QueuedMaxMessagesKbytes = 16_384,
                QueuedMinMessages = 20_000,
                FetchQueueBackoffMs = 10,
                FetchWaitMaxMs = 10,
                TopicMetadataRefreshIntervalMs = 5000,
            }
        );

    /// <summary>For fetching single messages, outside the group.</summary>
    internal Dictionary<string, string> Reader() =>
        new(Consumer().Where(option => option.Key != "group.instance.id"))
        {
            ["enable.auto.commit"] = "false",
            ["queued.min.messages"] = "1",
            ["fetch.queue.backoff.ms"] = "1000",
            ["max.partition.fetch.bytes"] = "1000",
        };

    /// <summary>Builds a client, and explains settings that librdkafka refuses.</summary>
    public static T Build<T>(Func<T> build)
    {
        try
        {
            return build();
        }
        catch (Exception refused) when (refused is ArgumentException or InvalidOperationException)
        {
            throw new InputException($"--kafka-option: {refused.Message}", refused);
        }
    }

    private Dictionary<string, string> With(ClientConfig defaults)
    {
        defaults.BootstrapServers = BootstrapServers;
        defaults.ClientId = "esos";
        defaults.ReconnectBackoffMaxMs = 2000;
        defaults.SocketNagleDisable = true;
        defaults.SocketKeepaliveEnable = true;
        Dictionary<string, string> all = new(defaults);
        foreach ((string key, string value) in options)
        {
            all[key] = value;
        }

        return all;
    }
}
