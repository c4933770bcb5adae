using System.Runtime.InteropServices;
using System.Text;
using Confluent.Kafka;
using EsosStream.Messaging.Kafka;
using EsosStream.Monitoring;

namespace EsosStream.Embedded;

/// <summary>
/// A broker in this process that speaks the Kafka protocol on loopback. It is for trials and tests:
/// it keeps about 5 MB of each partition, in memory, and drops the oldest without a word.
/// </summary>
internal sealed class EmbeddedKafka : IDisposable
{
    /// <summary>Enough to hold a backlog of a million events.</summary>
    public const int EventPartitions = 48;

    private const int Producer = 0;

    private readonly nint client;
    private readonly int brokers;
    private nint cluster;

    private EmbeddedKafka(nint client, nint cluster, int brokers)
    {
        (this.client, this.cluster, this.brokers) = (client, cluster, brokers);
        BootstrapServers = Marshal.PtrToStringUTF8(MockCluster.Bootstraps(cluster))!;
    }

    public string BootstrapServers { get; }

    public nint Cluster => cluster != 0 ? cluster : throw new ObjectDisposedException(nameof(EmbeddedKafka));

    /// <summary>Starts a broker that has the service's three topics.</summary>
    public static EmbeddedKafka Start(int eventPartitions = EventPartitions, Topics? topics = null, int brokers = 1)
    {
        Span<byte> error = stackalloc byte[512];
        nint configuration = MockCluster.NewConfiguration();
        // The client only hosts the cluster. Left to log, it warns that it has no brokers.
        nint client =
            MockCluster.Configure(configuration, "log_level", "3", error, (nuint)error.Length) == 0
                ? MockCluster.NewClient(Producer, configuration, error, (nuint)error.Length)
                : 0;
        if (client == 0)
        {
            throw new FailureException(
                $"The embedded broker did not start: {Encoding.UTF8.GetString(error[..error.IndexOf((byte)0)])}"
            );
        }

        nint cluster = MockCluster.New(client, brokers);
        if (cluster == 0)
        {
            MockCluster.DestroyClient(client);
            throw new FailureException("The embedded broker cannot listen on 127.0.0.1.");
        }

        MockCluster.SetInitialRebalanceDelay(cluster, 0);
        EmbeddedKafka kafka = new(client, cluster, brokers);
        topics ??= Topics.Usual;
        kafka.CreateTopic(topics.Events, eventPartitions);
        kafka.CreateTopic(topics.Alerts, 4);
        kafka.CreateTopic(topics.Rejected, 4);
        return kafka;
    }

    /// <summary>The broker has no admin API, so topics are made here. One that exists is left as it is.</summary>
    public void CreateTopic(string topic, int partitions = EventPartitions)
    {
        ErrorCode result = MockCluster.CreateTopic(Cluster, topic, partitions, replicas: brokers);
        Check(result == ErrorCode.TopicAlreadyExists ? ErrorCode.NoError : result, $"create topic {topic}");
    }

    public void DeleteTopic(string topic) => Check(MockCluster.DeleteTopic(Cluster, topic), $"delete topic {topic}");

    /// <summary>Drops a partition's oldest records, as retention does.</summary>
    public void DeleteRecords(string topic, int partition, long beforeOffset) =>
        Check(MockCluster.DeleteRecords(Cluster, topic, partition, beforeOffset), $"delete records of {topic}");

    /// <summary>Drops every connection and refuses new ones. The records are kept.</summary>
    public void SetDown() => OnEachBroker(MockCluster.SetDown, "go down");

    public void SetUp() => OnEachBroker(MockCluster.SetUp, "come up");

    public void Dispose()
    {
        if (Interlocked.Exchange(ref cluster, 0) is not 0 and var live)
        {
            MockCluster.Destroy(live);
            MockCluster.DestroyClient(client);
        }
    }

    private static void Check(ErrorCode result, string what)
    {
        if (result != ErrorCode.NoError)
        {
            throw new FailureException($"The embedded broker could not {what}: {result}.");
        }
    }

    private void OnEachBroker(Func<nint, int, ErrorCode> call, string what)
    {
        for (int broker = 1; broker <= brokers; broker++)
        {
            Check(call(Cluster, broker), what);
        }
    }
}
