using System.Diagnostics;
using System.Text;
using Confluent.Kafka;
using EsosStream.Formats.Fleets;
using EsosStream.Formats.Messages;
using EsosStream.Monitoring;
using EsosStream.Storage.Ingest;
using Microsoft.Extensions.Logging;

namespace EsosStream.Messaging.Kafka;

/// <summary>One membership of the consumer group. It reads the next batch while the last is being written.</summary>
public sealed class EventConsumer
{
    private const string Area = "Kafka consumer";

    /// <summary>The least time between small batches: each costs a dozen round trips and a flush to disk.</summary>
    private static readonly TimeSpan Linger = TimeSpan.FromMilliseconds(15);

    /// <summary>How often the stored positions of idle partitions are checked.</summary>
    private static readonly TimeSpan CheckEvery = TimeSpan.FromSeconds(2);

    /// <summary>Leaving the group can hang while the brokers are away.</summary>
    private static readonly TimeSpan LongestGoodbye = TimeSpan.FromSeconds(2);

    private readonly IConsumer<Ignore, byte[]?> consumer;
    private readonly PartitionCursors cursors;
    private readonly string group;
    private readonly Intake intake;
    private readonly Ingestor ingestor;
    private readonly Troubles troubles;
    private readonly Routine writer;
    private readonly HashSet<TopicPartition> paused = [];
    private IngestBatch batch = new();
    private Task<IngestResult>? writing;
    private long lastCut;
    private long lastCheck;
    private Error? fatal;

    public EventConsumer(
        KafkaSettings settings,
        FleetCatalog catalog,
        Ingestor ingestor,
        Troubles troubles,
        ILogger<EventConsumer> logger
    )
    {
        (this.ingestor, this.troubles, group) = (ingestor, troubles, settings.Group);
        (cursors, intake, writer) = (new(settings, logger), new(catalog), new("Ingest", troubles, blocks: true));
        consumer = KafkaSettings.Build(
            new ConsumerBuilder<Ignore, byte[]?>(settings.Consumer())
                .SetLogHandler((_, message) => KafkaLog.Write(logger, message))
                .SetErrorHandler((_, error) => fatal = error.IsFatal ? error : fatal)
                .SetPartitionsRevokedHandler((_, partitions) => cursors.Forget(partitions))
                .Build
        );
        consumer.Subscribe(Topics.Consumed(catalog));
    }

    /// <summary>Consumes on a thread of its own, and leaves the group however it ends.</summary>
    public async Task RunAsync(CancellationToken stop)
    {
        using var writes = new CancellationTokenSource();
        try
        {
            await Task.Factory.StartNew(
                () => Consume(writes.Token, stop),
                CancellationToken.None,
                TaskCreationOptions.LongRunning,
                TaskScheduler.Default
            );
        }
        finally
        {
            await writes.CancelAsync();
            var goodbye = Task.Factory.StartNew(
                Leave,
                CancellationToken.None,
                TaskCreationOptions.LongRunning,
                TaskScheduler.Default
            );
            await Task.WhenAny(goodbye, Task.Delay(LongestGoodbye, CancellationToken.None));
        }
    }

    private void Consume(CancellationToken writes, CancellationToken stop)
    {
        while (!stop.IsCancellationRequested)
        {
            bool waiting = cursors.Moved || writing is not null;
            bool more = Poll(TimeSpan.FromMilliseconds(waiting && paused.Count == 0 ? 2 : 100));

            // With a full batch in hand there is nothing to read for. Pausing throws away what was fetched, so it is
            // for slow writes and outages, when polling must go on for the membership to last.
            if (
                writing is not null
                && (writing.IsCompleted || (batch.IsFull && paused.Count == 0 && Finishes(TimeSpan.FromSeconds(1))))
            )
            {
                Confirm();
            }
            else if (writing is not null && batch.IsFull && (more || paused.Count == 0))
            {
                Pause();
            }

            TimeSpan since = Stopwatch.GetElapsedTime(lastCut);
            bool check = Stopwatch.GetElapsedTime(lastCheck) > CheckEvery;
            bool pending = cursors.Moved || !batch.IsEmpty;
            if (
                writing is null
                && (batch.IsFull || (check && !more) || (pending && since > (more ? 3 * Linger : Linger)))
            )
            {
                IngestBatch cut = batch;
                cursors.Cut(cut, all: check);
                (batch, lastCut) = (new(), Stopwatch.GetTimestamp());
                lastCheck = check ? lastCut : lastCheck;
                writing = Task.Run(() => writer.PersistAsync(token => ingestor.StoreAsync(cut, token), writes), writes);
                Resume();
            }
        }

        if (writing is not null && Finishes(LongestGoodbye))
        {
            Confirm();
        }
    }

    /// <summary>Reads a few messages, and tells whether more may be waiting.</summary>
    private bool Poll(TimeSpan wait)
    {
        DateTimeOffset now = default;
        for (int read = 0; read < 256 && (read == 0 || !batch.IsFull); read++)
        {
            if (Next(read == 0 ? wait : TimeSpan.Zero) is not { } result)
            {
                return false;
            }

            cursors.Pass(consumer, result);
            if (result.Message is { } message)
            {
                now = now == default ? DateTimeOffset.UtcNow : now;
                var context = new MessageContext(now)
                {
                    Topic = result.Topic,
                    Headers = message.Headers is { Count: > 0 } headers ? [.. headers.Select(Text)] : null,
                };
                intake.Read(message.Value, context, batch, result, origin =>
                    $"{origin.Topic}[{origin.Partition.Value}] offset {origin.Offset.Value}"
                );
                if (!batch.Marks.ContainsKey(result.Topic))
                {
                    batch.Marks[result.Topic] = TopicAudit.MarkOf(group, result);
                }

                batch.SentAt ??=
                    message.Timestamp.Type == TimestampType.NotAvailable
                        ? null
                        : Timestamp.UnixTimestampMsToDateTime(
                            Math.Clamp(message.Timestamp.UnixTimestampMs, 0, now.ToUnixTimeMilliseconds())
                        );
            }
        }

        return true;
    }

    private ConsumeResult<Ignore, byte[]?>? Next(TimeSpan wait)
    {
        try
        {
            ConsumeResult<Ignore, byte[]?>? result = consumer.Consume(wait);
            if (result is not null && wait > TimeSpan.Zero)
            {
                troubles.Report(Area, null);
            }

            return fatal is null ? result : throw new FailureException($"Kafka: {fatal.Reason}");
        }
        catch (ConsumeException refused)
        {
            // Missing topics are the broker watch's to report. The others pass, or are met again and again.
            bool passing =
                refused.Error.Code
                is ErrorCode.UnknownTopicOrPart
                    or ErrorCode.Local_UnknownTopic
                    or ErrorCode.Local_UnknownPartition
                    or ErrorCode.UnknownTopicId
                    or ErrorCode.Local_MaxPollExceeded;
            troubles.Report(Area, passing ? null : refused.Error.Reason);
            return refused.Error.IsFatal ? throw new FailureException($"Kafka: {refused.Error.Reason}", refused) : null;
        }
    }

    private static KeyValuePair<string, string> Text(IHeader header) =>
        new(header.Key, Encoding.UTF8.GetString(header.GetValueBytes() ?? []));

    private bool Finishes(TimeSpan wait) => Task.WaitAny([writing!], wait) == 0;

    private void Confirm()
    {
        cursors.Confirm(consumer, writing!.GetAwaiter().GetResult().Gaps);
        writing = null;
    }

    // Again whenever a message still comes, since that is from a partition assigned meanwhile.
    private void Pause()
    {
        List<TopicPartition> assigned = consumer.Assignment;
        paused.UnionWith(assigned);
        IgnoringVanished(() => consumer.Pause(assigned));
    }

    // Also those that have gone elsewhere: a pause would still be there when they come back.
    private void Resume()
    {
        if (paused.Count > 0)
        {
            IgnoringVanished(() => consumer.Resume(paused));
            paused.Clear();
        }
    }

    private static void IgnoringVanished(Action onPartitions)
    {
        try
        {
            onPartitions();
        }
        catch (TopicPartitionException)
        {
            // The call has done its work on all the partitions that still exist.
        }
    }

    private void Leave()
    {
        using (consumer)
        {
            consumer.Close();
        }
    }
}
