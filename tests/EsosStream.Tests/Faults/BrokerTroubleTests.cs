using Confluent.Kafka;
using EsosStream.Messaging.Kafka;
using EsosStream.Testing;

namespace EsosStream.Tests.Faults;

/// <summary>When events stop flowing the service says so, and it goes on by itself once they can.</summary>
public sealed class BrokerTroubleTests
{
    private readonly BrokerFaults faults = new(eventPartitions: 2);
    private readonly string events = Topics.Usual.Events;

    [Fact]
    public async Task A_failed_fetch_of_the_offsets_stops_no_partition_for_good()
    {
        await using Cluster cluster = await Cluster.OnAsync(faults);
        faults.Refuse(KafkaRequest.OffsetFetch, ErrorCode.NotCoordinatorForGroup, times: 1);
        await cluster.Kafka.ProduceAsync(events, Cluster.Starts(0, 400));

        EsosProcess worker = await cluster.StartWorkerAsync();

        await worker.CaughtUpAsync(400);
        await worker.ReadinessAsync("ready");
    }

    [Fact]
    public async Task One_message_that_waits_for_a_coordinator_or_a_leader_is_a_problem()
    {
        await using Cluster cluster = await Cluster.OnAsync(faults);
        faults.Refuse(KafkaRequest.FindCoordinator, ErrorCode.GroupCoordinatorNotAvailable);
        await cluster.ProduceAsync(partition: 0, Cluster.Starts(0, 1));
        faults.MoveLeader(events, partition: 1, BrokerFaults.NoLeader);
        EsosProcess worker = await cluster.StartWorkerAsync();

        await worker.ProblemAsync("1 message waits in esos.events[0], and none is being stored: the coordinator");
        await worker.ProblemAsync("No leader answers for esos.events[1]");
        string[] metrics = (await worker.Http.GetStringAsync("/metrics")).Split('\n');
        Assert.Equal(
            ["esos_kafka_dropped_messages{} 0", "esos_kafka_lag{} 1", "esos_kafka_stalled_partitions{} 2"],
            metrics.Where(line => line.StartsWith("esos_kafka", StringComparison.Ordinal)).Order()
        );

        faults.Allow(KafkaRequest.FindCoordinator);
        faults.MoveLeader(events, partition: 1, broker: 2);
        await worker.CaughtUpAsync(1);
        await worker.ProblemAsync(null);
    }

    [Fact]
    public async Task After_a_refused_fetch_a_worker_gets_ready_again_though_no_message_comes()
    {
        await using Cluster cluster = await Cluster.OnAsync(faults);
        EsosProcess worker = await cluster.StartWorkerAsync();
        await cluster.Kafka.ProduceAsync(events, Cluster.Starts(0, 5));
        await worker.CaughtUpAsync(5);

        faults.Refuse(KafkaRequest.Fetch, ErrorCode.TopicAuthorizationFailed);
        await worker.WaitForLogAsync("esos.events cannot be read");
        faults.Allow(KafkaRequest.Fetch);

        await worker.ReadinessAsync("ready");
    }

    [Fact]
    public async Task Starting_at_the_end_skips_nothing_that_retention_has_left()
    {
        await using Cluster cluster = await Cluster.OnAsync(faults);
        EsosProcess worker = await cluster.StartWorkerAsync();
        await cluster.ProduceAsync(partition: 0, Cluster.Starts(0, 10));
        await worker.CaughtUpAsync(10);
        await worker.TerminateAsync();
        await cluster.ProduceAsync(partition: 0, Cluster.Starts(10, 5));
        await cluster.ProduceAsync(partition: 0, Cluster.Starts(15, 985));
        await cluster.Kafka.DeleteRecordsAsync(events, 0, beforeOffset: 15);

        worker = await cluster.StartWorkerAsync(Cluster.Tanks, "auto.offset.reset=latest");

        Assert.Equal(5, (await worker.CaughtUpAsync(995)).GetProperty("kafka").GetProperty("dropped").GetInt32());
    }
}
