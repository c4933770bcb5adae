using Confluent.Kafka;
using EsosStream.Testing;

namespace EsosStream.Benchmarks.Service;

/// <summary>
/// Drops records after a few seconds. The embedded broker searches a partition from its start on every fetch, and after
/// half a minute of small batches that search is all that would be measured.
/// </summary>
internal static class ShortLogs
{
    public static async Task KeepAsync(TestKafka kafka, string[] topics, Task until)
    {
        var settings = new ConsumerConfig { BootstrapServers = kafka.BootstrapServers, GroupId = "short-logs" };
        using IConsumer<Ignore, Ignore> asker = new ConsumerBuilder<Ignore, Ignore>(settings).Build();
        TopicPartition[] partitions =
        [
            .. from topic in topics
            from partition in Enumerable.Range(0, RoundTrip.Partitions)
            select new TopicPartition(topic, partition),
        ];
        using var beat = new PeriodicTimer(TimeSpan.FromSeconds(3));
        while (!until.IsCompleted)
        {
            long[] ends = Array.ConvertAll(partitions, one =>
                asker.QueryWatermarkOffsets(one, Wait.Timeout).High.Value
            );
            await beat.WaitForNextTickAsync();
            foreach ((TopicPartition one, long end) in partitions.Zip(ends))
            {
                await kafka.DeleteRecordsAsync(one.Topic, one.Partition, Math.Max(0, end - 1));
            }
        }
    }
}
