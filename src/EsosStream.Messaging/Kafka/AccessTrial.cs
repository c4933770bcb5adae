using Confluent.Kafka;
using Confluent.Kafka.Admin;

namespace EsosStream.Messaging.Kafka;

/// <param name="Faults">What would keep the service from working.</param>
/// <param name="Notes">What could not be tried, and what is risky.</param>
public sealed record Access(List<string> Faults, List<string> Notes)
{
    /// <summary>The topics that exist.</summary>
    public IReadOnlyList<string> Present { get; init; } = [];
}

/// <summary>
/// Tries the rights that the service needs, without writing a message, joining the group or moving its offsets.
/// </summary>
public sealed class AccessTrial(KafkaSettings settings, BrokerWatch brokers)
{
    /// <summary>No topic has this partition, so a commit to it changes nothing. The right is checked first.</summary>
    private const int NoSuchPartition = 1_000_000;

    private readonly Access access = new([], []);

    /// <param name="allowed">What the brokers say that we may do with the topic; null if they do not say.</param>
    public static void JudgeWriting(string topic, IReadOnlyList<AclOperation>? allowed, Access access)
    {
        if (allowed is null)
        {
            access.Notes.Add($"Write on {topic} could not be tried");
        }
        else if (!allowed.Any(right => right is AclOperation.Write or AclOperation.All))
        {
            access.Faults.Add($"the right to Write on {topic} is missing");
        }
    }

    public async Task<Access> RunAsync(string[] consumed, CancellationToken cancellation)
    {
        string[] written = [settings.Topics.Alerts, settings.Topics.Rejected];
        string[] present = [.. consumed.Concat(written).Where(Exists)];
        Task<string[]?> compacted = Compaction.FindAsync(brokers, consumed.Intersect(present));
        Task<IReadOnlyList<AclOperation>?[]> allowed = Task.WhenAll(written.Intersect(present).Select(AllowedAsync));
        foreach (string topic in consumed.Intersect(present))
        {
            cancellation.ThrowIfCancellationRequested();
            TryReading(topic);
        }

        await TryGroupAsync(consumed[0]);
        foreach ((string topic, IReadOnlyList<AclOperation>? rights) in written.Intersect(present).Zip(await allowed))
        {
            JudgeWriting(topic, rights, access);
        }

        access.Notes.AddRange(
            await compacted is { } known
                ? known.Select(Compaction.WarningOf)
                : ["whether a topic is compacted could not be read"]
        );
        return access with { Present = present };
    }

    private bool Exists(string topic)
    {
        Error error = brokers.Admin.GetMetadata(topic, BrokerWatch.Timeout).Topics.Single().Error;
        if (error.Code == ErrorCode.UnknownTopicOrPart && settings.MayCreateTopics)
        {
            access.Notes.Add($"{topic} does not exist; create it, unless the brokers make topics on first use");
        }
        else if (error.IsError)
        {
            access.Faults.Add(
                error.Code == ErrorCode.TopicAuthorizationFailed
                    ? $"the right to Describe {topic} is missing"
                    : $"{topic}: {error.Reason}"
            );
        }

        return !error.IsError;
    }

    private void TryReading(string topic)
    {
        using IConsumer<Ignore, Ignore> reader = GroupOffsets.Reader(settings);
        reader.Assign(new TopicPartitionOffset(topic, 0, Offset.Beginning));
        try
        {
            if (reader.Consume(BrokerWatch.Timeout) is null)
            {
                access.Notes.Add($"Read on {topic} could not be tried");
            }
        }
        catch (ConsumeException refused)
        {
            access.Faults.Add(
                refused.Error.Code == ErrorCode.GroupAuthorizationFailed
                    ? $"the right to Read the group {settings.Group} is missing"
                    : $"Read on {topic} is refused: {refused.Error.Reason}"
            );
        }
    }

    private async Task TryGroupAsync(string topic)
    {
        ErrorCode answer = ErrorCode.NoError;
        try
        {
            // The admin client is asked only once the coordinator is known to answer.
            AskCoordinator(topic);
            await brokers.Admin.AlterConsumerGroupOffsetsAsync(
                [new(settings.Group, [new(topic, NoSuchPartition, 0)])],
                new() { RequestTimeout = BrokerWatch.Timeout }
            );
        }
        catch (AlterConsumerGroupOffsetsException refused)
        {
            answer = refused.Results[0].Partitions is [{ Error.IsError: true } first]
                ? first.Error.Code
                : refused.Results[0].Error.Code;
        }
        catch (KafkaException failed)
        {
            answer = failed.Error.Code;
        }

        if (answer == ErrorCode.GroupAuthorizationFailed)
        {
            access.Faults.Add($"the right to Read the group {settings.Group} is missing");
        }
        else if (answer is not (ErrorCode.NoError or ErrorCode.UnknownTopicOrPart or ErrorCode.UnknownMemberId))
        {
            access.Notes.Add($"Read on the group {settings.Group} could not be tried ({new Error(answer).Reason})");
        }
    }

    private void AskCoordinator(string topic)
    {
        try
        {
            GroupOffsets.Read(settings, [new(topic, 0)]);
        }
        catch (TopicPartitionOffsetException)
        {
            // It has answered, about a topic that is missing or refused.
        }
    }

    private async Task<IReadOnlyList<AclOperation>?> AllowedAsync(string topic)
    {
        try
        {
            DescribeTopicsResult result = await brokers.Admin.DescribeTopicsAsync(
                TopicCollection.OfTopicNames([topic]),
                new() { IncludeAuthorizedOperations = true, RequestTimeout = BrokerWatch.Timeout }
            );

            // Whoever gets an answer may at least describe it.
            return result.TopicDescriptions[0].AuthorizedOperations is { Count: > 0 } allowed ? allowed : null;
        }
        catch (KafkaException)
        {
            return null;
        }
    }
}
