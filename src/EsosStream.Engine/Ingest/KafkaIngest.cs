using System.Diagnostics;
using EsosStream.Engine.Fleets;
using EsosStream.Engine.Health;
using EsosStream.Formats.Messages;
using EsosStream.Formats.Schemas;
using EsosStream.Messaging;
using EsosStream.Messaging.Kafka;
using EsosStream.Messaging.Schemas;
using Microsoft.Extensions.Logging;

namespace EsosStream.Engine.Ingest;

/// <summary>One membership of the consumer group. It reads the next batch while the last is being written.</summary>
internal sealed class KafkaIngest(
    KafkaSettings settings,
    Reloader reloader,
    SchemaRegistry? registry,
    Refusals refusals,
    HealthIssues health,
    ILogger logger
) : IAsyncDisposable
{
    private const int MessagesPerPoll = 256;

    /// <summary>
    /// A batch ends after so long without a message. Splitting a burst would make its second half wait.
    /// </summary>
    private static readonly TimeSpan Lull = TimeSpan.FromMilliseconds(1);

    private static readonly TimeSpan IdlePoll = TimeSpan.FromMilliseconds(100);

    /// <summary>The time between batches while messages come without a lull.</summary>
    private static readonly TimeSpan Linger = TimeSpan.FromMilliseconds(15);

    /// <summary>
    /// The same while more messages wait. A batch writes each of its systems once, so large ones catch up faster.
    /// </summary>
    private static readonly TimeSpan LingerWhenBehind = TimeSpan.FromMilliseconds(500);

    /// <summary>How often the stored positions of idle partitions are checked.</summary>
    private static readonly TimeSpan CheckEvery = TimeSpan.FromSeconds(2);

    private static readonly TimeSpan SlowWrite = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan ShutdownTimeout = TimeSpan.FromSeconds(2);

    // That of the fleet file under which the batches in hand were read.
    private CatalogWork work = reloader.Current;
    private readonly GroupConsumer consumer = new(
        settings,
        settings.Topics.Consumed(reloader.Current.Store.Catalog),
        refusals,
        logger
    );
    private readonly Routine writer = new("Ingest", health, blocks: true);
    private readonly SchemaWaits? schemas = registry is null ? null : new(registry, health);
    private IngestBatch batch = new();
    private IngestBatch lastBatch = new();

    // Null while no batch is being written. Its result is null if another fleet file has overtaken the batch.
    private Task<IngestResult?>? writing;
    private long lastCut;
    private long lastCheck;

    /// <summary>How a read ended.</summary>
    private enum Flow
    {
        /// <summary>Nothing came.</summary>
        Quiet,

        /// <summary>All that had come was read. The rest of a burst may be close behind.</summary>
        Drained,

        /// <summary>More is waiting.</summary>
        Behind,
    }

    /// <summary>Consumes on a thread of its own, until it is stopped or must join anew.</summary>
    public async Task RunAsync(CancellationToken stop)
    {
        using var writes = new CancellationTokenSource();
        try
        {
            await OwnThread.RunAsync(() => Consume(writes.Token, stop));
        }
        finally
        {
            await writes.CancelAsync();
        }
    }

    /// <summary>Leaves the group.</summary>
    public async ValueTask DisposeAsync() =>
        await Task.WhenAny(OwnThread.RunAsync(consumer.Dispose), Task.Delay(ShutdownTimeout));

    private void Consume(CancellationToken writes, CancellationToken stop)
    {
        while (!stop.IsCancellationRequested && !consumer.MustRejoin)
        {
            bool busy = (consumer.HasMoved || writing is not null) && !consumer.IsPaused;
            Flow flow = Read(busy ? Lull : IdlePoll, writes);
            if (writing is not null)
            {
                FollowWrite(writing, flow);
            }

            if (writing is null && work != reloader.Current && !TryFollowFleetFile())
            {
                return;
            }

            bool checkDue = Stopwatch.GetElapsedTime(lastCheck) > CheckEvery;
            if (writing is null && IsCutDue(flow, checkDue))
            {
                StartWrite(checkDue, writes);
            }
        }

        if (writing is not null)
        {
            ConfirmIfDone(writing, ShutdownTimeout);
        }
    }

    /// <summary>Reads all that is not stored again, under the new file. False if that has other topics.</summary>
    private bool TryFollowFleetFile()
    {
        (work, batch) = (reloader.Current, new());
        consumer.ReadAgain();
        return settings.Topics.Consumed(work.Store.Catalog).SequenceEqual(consumer.Topics);
    }

    /// <summary>Reads a few messages.</summary>
    private Flow Read(TimeSpan timeout, CancellationToken stop)
    {
        if (consumer.Poll(timeout) is not { } first)
        {
            return Flow.Quiet;
        }

        DateTimeOffset now = DateTimeOffset.UtcNow;
        Take(first, now, stop);
        for (int read = 1; read < MessagesPerPoll && !batch.IsFull; read++)
        {
            if (consumer.Poll(TimeSpan.Zero) is not { } next)
            {
                return Flow.Drained;
            }

            Take(next, now, stop);
        }

        return Flow.Behind;
    }

    private void Take(ReceivedMessage message, DateTimeOffset now, CancellationToken stop)
    {
        if (message.IsEndOfPartition)
        {
            return;
        }

        // Other keys may begin as a schema id does by chance, as a number's bytes do.
        byte[] value = message.Value;
        bool keyHasSchema =
            schemas is not null
            && work.Store.Catalog.MapsRecords
            && (value.Length == 0 || SchemaId.Of(value) is not null);
        DecodedMessage? key = keyHasSchema ? Decode(message.Key ?? [], message, stop) : new(message.Key ?? []);
        if (key is null || Decode(value, message, stop) is not { } decoded)
        {
            return;
        }

        var context = new MessageContext(now)
        {
            Topic = message.Topic,
            Key = message.Key is null ? null : key.Value.Value,
            SentAt = message.SentAt(now),
            Offset = message.Offset,
            Headers = message.Headers,
            DecodingFault = decoded.Fault,
            HasTypes = decoded.HasTypes,
        };
        work.TopicIntake.Read(decoded.Value, context, batch, message, source => source.Origin);
        batch.SentAt ??= context.SentAt;
        if (!batch.Marks.ContainsKey(message.Topic))
        {
            batch.Marks[message.Topic] = message.MarkFor(settings.Group);
        }
    }

    /// <summary>Null if the message must wait for the schema, and will then come again.</summary>
    private DecodedMessage? Decode(byte[] bytes, ReceivedMessage message, CancellationToken stop)
    {
        if (schemas is null || SchemaId.Of(bytes) is not { } id)
        {
            return new(bytes);
        }

        if (schemas.Find(id, out Task arrival, stop) is { } schema)
        {
            return schema.Decode(id, bytes);
        }

        consumer.Hold(message, until: arrival);
        return null;
    }

    // With a full batch in hand there is nothing to read for. Pausing throws away what was fetched, so it is for slow
    // writes and outages, when polling must go on for the membership to last.
    private void FollowWrite(Task<IngestResult?> write, Flow flow)
    {
        bool worthWaiting = batch.IsFull && !consumer.IsPaused;
        if (ConfirmIfDone(write, worthWaiting ? SlowWrite : TimeSpan.Zero))
        {
            return;
        }

        // A message that comes in spite of a pause is from a partition assigned since.
        if (batch.IsFull && (flow == Flow.Behind || !consumer.IsPaused))
        {
            consumer.Pause();
        }
    }

    private bool ConfirmIfDone(Task<IngestResult?> write, TimeSpan timeout)
    {
        if (Task.WaitAny([write], timeout) < 0)
        {
            return false;
        }

        if (write.GetAwaiter().GetResult() is { } stored)
        {
            consumer.Confirm(stored.Gaps);
        }

        writing = null;
        return true;
    }

    private bool IsCutDue(Flow flow, bool checkDue)
    {
        if (batch.IsFull || (checkDue && flow != Flow.Behind))
        {
            return true;
        }

        if (!consumer.HasMoved && batch.IsEmpty)
        {
            return false;
        }

        TimeSpan waited = Stopwatch.GetElapsedTime(lastCut);
        if (waited > LingerWhenBehind)
        {
            return true;
        }

        // In a backlog, a lull is only the wait for the next fetch.
        bool hasPaused = flow == Flow.Quiet || (flow == Flow.Drained && waited > Linger);
        return hasPaused && consumer.Backlog() <= KafkaFeed.OrdinaryLag;
    }

    private void StartWrite(bool checkAll, CancellationToken writes)
    {
        IngestBatch cut = batch;
        cut.Stretches.AddRange(consumer.Cut(checkAll));

        // The last batch has been written by now.
        (batch, lastBatch) = (lastBatch.Recycle(), cut);
        lastCut = Stopwatch.GetTimestamp();
        lastCheck = checkAll ? lastCut : lastCheck;
        writing = Task.Run(() => WriteAsync(cut, writes), writes);
        consumer.Resume();
    }

    private async Task<IngestResult?> WriteAsync(IngestBatch cut, CancellationToken writes)
    {
        // A name that was unknown may be in a file that has just been saved.
        if (cut.Rejected.Count > 0 && await reloader.ReplacesAsync(work, writes))
        {
            return null;
        }

        try
        {
            return await writer.PersistAsync(token => work.Ingestor.StoreAsync(cut, token), writes);
        }
        catch (FleetFileMismatchException)
        {
            if (await reloader.ReplacesAsync(work, writes))
            {
                return null;
            }

            throw;
        }
    }
}
