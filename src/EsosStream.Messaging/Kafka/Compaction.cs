using Confluent.Kafka;
using Confluent.Kafka.Admin;

namespace EsosStream.Messaging.Kafka;

/// <summary>Finds the topics from which Kafka may delete unread events, by their settings.</summary>
public static class Compaction
{
    public static string WarningOf(string topic) =>
        $"{topic} is compacted, so Kafka may delete unread events that share a key, and no one can tell. "
        + "Set its cleanup.policy to delete";

    /// <summary>Those that are compacted, from the answer about their settings.</summary>
    public static string[] In(IEnumerable<DescribeConfigsResult> answer) =>
        [.. answer.Where(topic => IsOn(topic.Entries)).Select(topic => topic.ConfigResource.Name)];

    /// <summary>Null if the settings may not be read.</summary>
    public static async Task<string[]?> FindAsync(BrokerWatch brokers, IEnumerable<string> among)
    {
        ConfigResource[] resources =
        [
            .. among.Select(topic => new ConfigResource { Type = ResourceType.Topic, Name = topic }),
        ];
        try
        {
            return resources.Length == 0
                ? []
                : In(
                    await brokers.Admin.DescribeConfigsAsync(resources, new() { RequestTimeout = BrokerWatch.Timeout })
                );
        }
        catch (DescribeConfigsException some)
        {
            string[] found =
            [
                .. some
                    .Results.Where(topic => !topic.Error.IsError && IsOn(topic.Entries))
                    .Select(topic => topic.ConfigResource.Name),
            ];
            return found.Length > 0 ? found : null;
        }
        catch (KafkaException)
        {
            return null;
        }
    }

    private static bool IsOn(Dictionary<string, ConfigEntryResult> settings) =>
        settings.GetValueOrDefault("cleanup.policy")?.Value?.Contains("compact", StringComparison.Ordinal) == true;
}
