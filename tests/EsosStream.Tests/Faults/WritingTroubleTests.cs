using Confluent.Kafka;
using EsosStream.Messaging.Delivery;
using EsosStream.Messaging.Kafka;
using EsosStream.Monitoring.Alerts;
using EsosStream.Testing;
using Microsoft.Extensions.Logging.Abstractions;

namespace EsosStream.Tests.Faults;

public sealed class WritingTroubleTests
{
    private readonly BrokerFaults faults = new(eventPartitions: 1);

    [Fact]
    public async Task Without_the_right_to_write_the_service_stays_up_and_sends_once_it_has_it()
    {
        await using Cluster cluster = await Cluster.OnAsync(faults);
        faults.Refuse(KafkaRequest.InitProducerId, ErrorCode.ClusterAuthorizationFailed);
        EsosProcess worker = await cluster.StartWorkerAsync();
        using TopicReader alerts = cluster.Kafka.Read(Topics.Usual.Alerts);

        await worker.PostEventsAsync("""{"system":"s","component":"a","time":"2026-02-01T00:00:00Z"}""");
        await worker.ProblemAsync("Cluster authorization failed");
        faults.Allow(KafkaRequest.InitProducerId);

        await Wait.UntilAsync(() => alerts.Messages.Count > 0, "the alert");
        await worker.ProblemAsync(null);
    }

    [Fact]
    public async Task A_partition_without_a_leader_holds_back_only_its_own_alerts()
    {
        await using TestKafka kafka = faults.Kafka;
        faults.MoveLeader(Topics.Usual.Alerts, partition: 0, BrokerFaults.NoLeader);
        var settings = new KafkaSettings(
            kafka.BootstrapServers,
            new Dictionary<string, string> { ["message.timeout.ms"] = "4000" }
        );
        using var destination = new KafkaDestination(settings, NullLogger.Instance);
        using TopicReader topic = kafka.Read(Topics.Usual.Alerts);
        OutgoingAlert[] alerts = SampleAlerts.Outgoing([
            .. Enumerable.Range(0, 40).Select(line => SampleAlerts.Warning($"line-{line}")),
        ]);

        Receipt first = await destination.SendAsync(alerts, default);
        faults.MoveLeader(Topics.Usual.Alerts, partition: 0, broker: 1);
        OutgoingAlert[] rest = [.. alerts.Except(first.DeliveredOf(alerts))];
        await Wait.ForAsync(
            () => destination.SendAsync(rest, default),
            receipt => receipt.Problem is null,
            "the rest to be taken"
        );

        // About a quarter belong to that partition.
        Assert.InRange(rest.Length, 1, 20);
        await Wait.UntilAsync(() => topic.Messages.Count >= alerts.Length, "all the alerts");
        Assert.Equal(
            alerts.Select(alert => alert.Json).Order(),
            topic.Messages.Select(message => message.Text).Order()
        );
    }

    [Theory]
    [InlineData(KafkaRequest.Fetch, ErrorCode.TopicAuthorizationFailed, "Read on esos.events is refused")]
    [InlineData(
        KafkaRequest.OffsetCommit,
        ErrorCode.GroupAuthorizationFailed,
        "the right to Read the group esos is missing"
    )]
    public async Task Check_names_a_missing_right(KafkaRequest request, ErrorCode answer, string says)
    {
        await using TestKafka kafka = faults.Kafka;
        await kafka.ProduceAsync(Topics.Usual.Events, "an event");
        faults.Refuse(request, answer);

        ProcessResult check = await EsosProcess.RunAsync("check", "--kafka", kafka.BootstrapServers);

        Assert.True(check.ExitCode == 1, check.Output);
        Assert.Contains($"FAILED: Kafka: {says}", check.Output, StringComparison.Ordinal);
    }

    [Fact]
    public async Task Check_says_what_it_could_not_try_and_passes_a_topic_that_the_brokers_may_create()
    {
        await using TestKafka kafka = faults.Kafka;
        await kafka.DeleteTopicAsync(Topics.Usual.Events);

        ProcessResult check = await EsosProcess.RunAsync("check", "--kafka", kafka.BootstrapServers);

        Assert.Equal(0, check.ExitCode);
        Assert.Contains("esos.events does not exist", check.Output, StringComparison.Ordinal);
        Assert.Contains("Write on esos.alerts could not be tried", check.Output, StringComparison.Ordinal);
        Assert.DoesNotContain("Read on the group", check.Output, StringComparison.Ordinal);
    }
}
