using System.Text;
using Confluent.Kafka;
using EsosStream.Testing;

namespace EsosStream.Tests.Embedded;

/// <summary>Fault tests prove nothing unless these faults are real.</summary>
public sealed class BrokerFaultTests
{
    [Fact]
    public async Task A_broker_that_is_down_does_not_answer_and_comes_back_with_its_records()
    {
        await using TestKafka kafka = await Servers.StartKafkaAsync();
        await kafka.ProduceAsync("esos.events", "before");

        await kafka.SetDownAsync();
        using (
            IAdminClient admin = new AdminClientBuilder(
                new AdminClientConfig { BootstrapServers = kafka.BootstrapServers }
            )
                .SetLogHandler((_, _) => { })
                .Build()
        )
        {
            Assert.Throws<KafkaException>(() => admin.GetMetadata(TimeSpan.FromMilliseconds(300)));
        }

        await kafka.SetUpAsync();
        using TopicReader reader = kafka.Read("esos.events");
        Assert.Equal("before", (await reader.WaitForAsync(_ => true, "the record")).Text);
    }

    [Fact]
    public async Task Deleted_records_are_gone()
    {
        await using TestKafka kafka = await Servers.StartKafkaAsync(eventPartitions: 1);
        await kafka.ProduceAsync("esos.events", "old");
        await kafka.ProduceAsync(
            "esos.events",
            [
                new Message<byte[]?, byte[]?>
                {
                    Key = Encoding.UTF8.GetBytes("key"),
                    Value = Encoding.UTF8.GetBytes("new"),
                },
            ]
        );

        await kafka.DeleteRecordsAsync("esos.events", partition: 0, beforeOffset: 1);

        using TopicReader reader = kafka.Read("esos.events");
        TopicMessage first = await reader.WaitForAsync(_ => true, "a record");
        Assert.Equal(("key", "new"), (first.Key, first.Text));
    }
}
