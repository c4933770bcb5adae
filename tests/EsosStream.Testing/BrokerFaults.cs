using System.Runtime.InteropServices;
using Confluent.Kafka;
using EsosStream.Embedded;

namespace EsosStream.Testing;

/// <summary>By their numbers in Kafka's protocol.</summary>
public enum KafkaRequest
{
    Produce = 0,
    Fetch = 1,
    OffsetCommit = 8,
    OffsetFetch = 9,
    FindCoordinator = 10,
    InitProducerId = 22,
}

/// <summary>Three in-process brokers, and the faults that only they can act out.</summary>
public sealed partial class BrokerFaults
{
    public const int Brokers = 3;
    public const int NoLeader = -1;

    private const string Library = "librdkafka";

    private readonly EmbeddedKafka cluster;

    static BrokerFaults() => NativeLibrary.SetDllImportResolver(typeof(BrokerFaults).Assembly, MockCluster.Resolve);

    public BrokerFaults(int eventPartitions)
    {
        cluster = EmbeddedKafka.Start(eventPartitions, brokers: Brokers);
        Kafka = TestKafka.On(cluster);
    }

    /// <summary>Disposing it ends the brokers.</summary>
    public TestKafka Kafka { get; }

    /// <summary>Answers the next so many such requests with an error.</summary>
    public void Refuse(KafkaRequest request, ErrorCode error, int times = 100_000) =>
        PushErrors(cluster.Cluster, (short)request, (nuint)times, [.. Enumerable.Repeat(error, times)]);

    public void Allow(KafkaRequest request) => ClearErrors(cluster.Cluster, (short)request);

    /// <param name="broker">From 1.</param>
    public void MoveLeader(string topic, int partition, int broker) =>
        Check(SetLeader(cluster.Cluster, topic, partition, broker));

    public void MoveCoordinator(string group, int broker) =>
        Check(SetCoordinator(cluster.Cluster, "group", group, broker));

    private static void Check(ErrorCode result)
    {
        if (result != ErrorCode.NoError)
        {
            throw new KafkaException(result);
        }
    }

    [LibraryImport(Library, EntryPoint = "rd_kafka_mock_push_request_errors_array")]
    private static partial void PushErrors(nint cluster, short request, nuint count, ReadOnlySpan<ErrorCode> errors);

    [LibraryImport(Library, EntryPoint = "rd_kafka_mock_clear_request_errors")]
    private static partial void ClearErrors(nint cluster, short request);

    [LibraryImport(
        Library,
        EntryPoint = "rd_kafka_mock_partition_set_leader",
        StringMarshalling = StringMarshalling.Utf8
    )]
    private static partial ErrorCode SetLeader(nint cluster, string topic, int partition, int broker);

    [LibraryImport(Library, EntryPoint = "rd_kafka_mock_coordinator_set", StringMarshalling = StringMarshalling.Utf8)]
    private static partial ErrorCode SetCoordinator(nint cluster, string kind, string key, int broker);
}
