using EsosStream.Messaging.Kafka;
using EsosStream.Monitoring.Feeds;
using EsosStream.Storage;
using EsosStream.Storage.Feeds;
using Microsoft.Extensions.Logging;

namespace EsosStream.Engine.Ingest;

/// <summary>
/// Notices a topic that was deleted and made anew. If the new one has already grown past the consumer's offset, the
/// client reads on from there without a word. So one stored message of each topic is fetched again from time to time.
/// </summary>
internal sealed partial class TopicAudit(
    KafkaSettings settings,
    Func<IReadOnlyList<string>> topics,
    Database database,
    ILogger logger
) : IDisposable
{
    private static readonly TimeSpan Interval = TimeSpan.FromSeconds(5);

    private readonly MarkReader reader = new(settings, logger);

    public async Task<TimeSpan> StepAsync(CancellationToken stop)
    {
        List<TopicMark> marks = await database.ReadAsync(
            snapshot => Positions.MarksAsync(snapshot, settings.Group),
            stop
        );
        foreach (TopicMark mark in marks.Where(mark => topics().Contains(mark.Topic)))
        {
            MarkStatus status = await ExamineAsync(mark, stop);
            if (status is MarkStatus.Expired or MarkStatus.Replaced)
            {
                await RemoveAsync(mark, rewind: status == MarkStatus.Replaced, stop);
            }
        }

        return Interval;
    }

    public void Dispose() => reader.Dispose();

    /// <summary>Reading a whole topic again is costly, so it takes two looks to find one replaced.</summary>
    private async Task<MarkStatus> ExamineAsync(TopicMark mark, CancellationToken stop)
    {
        MarkStatus first = await reader.LookAsync(mark, stop);
        return first == MarkStatus.Replaced ? await reader.LookAsync(mark, stop) : first;
    }

    private async Task RemoveAsync(TopicMark mark, bool rewind, CancellationToken stop)
    {
        await using Transaction transaction = await database.WriteAsync(stop);
        bool rewinds = await Positions.TryRemoveMarkAsync(transaction, mark) && rewind;
        if (rewinds)
        {
            Positions.Rewind(transaction, mark.ConsumerGroup, mark.Topic);
        }

        await transaction.CommitAsync();
        if (rewinds)
        {
            LogReplaced(mark.Topic);
        }
    }

    [LoggerMessage(
        LogLevel.Warning,
        "The topic {Topic} was made anew, and will be read from its start. "
            + "Messages of the old one that had not been read are lost."
    )]
    private partial void LogReplaced(string topic);
}
