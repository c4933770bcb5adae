using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;
using EsosStream.Storage;
using EsosStream.Storage.Alerts;
using EsosStream.Storage.Feeds;
using EsosStream.Storage.Fleets;

namespace EsosStream.Engine.Ingest;

/// <summary>What one transaction stores of a batch, and in which order.</summary>
internal sealed class BatchIngest(IngestAttempt attempt, IngestBatch batch, TimeProvider clock)
{
    private readonly Transaction transaction = attempt.Transaction;
    private readonly List<FleetIngest> parts = [];
    private readonly List<FleetOutcome> outcomes = [];
    private readonly List<RefusedSample> refused = [];
    private int planned;

    /// <summary>Commits, or returns null if another writer changed one of its systems meanwhile.</summary>
    /// <param name="logs">Storing uses them up.</param>
    /// <param name="closes">Whether the batch's positions and rejections go with these events.</param>
    public async Task<IngestResult?> TryStoreAsync(FleetLog[] logs, bool closes)
    {
        int heartbeats = logs.Sum(log => log.Heartbeats.Count);
        int received = logs.Sum(log =>
            log.Systems.Values.Sum(events => events.Count)
            + log.Sources.Records.Values.Sum(record => record.Parts.Count())
        );

        // Before any lock, since this takes time, and waits for any other writer of the same body.
        batch.Import?.Invoke(transaction);

        foreach (FleetLog log in logs)
        {
            if (!await TryStoreAsync(log))
            {
                return null;
            }
        }

        if (logs.Length == 0)
        {
            // A worker whose fleet file is out of date must not reject events either.
            await (attempt with { IsExclusive = false }).LockAsync(attempt.Store.Fleets[0]);
        }

        int stored = planned + parts.Sum(part => part.Stored);
        var result = new IngestResult
        {
            Stored = stored,
            Planned = planned,
            Unmatched = parts.Sum(part => part.Unmatched),
            Repeated = Math.Max(0, received - stored),
            Refused = refused,
            Rejected = await RejectedTable.AddAsync(transaction, refused.ConvertAll(sample => sample.Rejection)),
            Heartbeats = heartbeats,
            Fleets = outcomes,
        };
        result = closes ? await CloseAsync(result) : result;
        await attempt.CommitAsync(parts);
        return result;
    }

    private async Task<bool> TryStoreAsync(FleetLog log)
    {
        StoredFleet stored = await attempt.LockAsync(log.Fleet);
        var sources = new SourceIngest(transaction, stored, log, attempt.Store.Catalog.InputOf(log.Fleet).Lateness);
        await sources.RunAsync();
        refused.AddRange(sources.Refused.Select(sample => Intake.Refuse(sample, batch.OriginOf(sample))));
        DateTimeOffset now = clock.GetUtcNow();
        if (await SignalIngest.TryStoreAsync(transaction, stored, log, now) is not { } signals)
        {
            return false;
        }

        List<(string, Event)> plans = await PlanIngest.KeepBackAsync(transaction, stored, log, Instant.From(now));
        var part = new FleetIngest(transaction, stored, log, clock.GetUtcNow())
        {
            Traces = batch.Traces,
            MayDefer = batch.MayDefer,
            SignalsChanged = signals.Changed,
        };
        if (!await part.TryStoreAsync(attempt.IsExclusive ? null : attempt.Cache))
        {
            return false;
        }

        // After its events, which may have had a system held.
        bool queued = PlanIngest.QueueChanged(transaction, stored, plans);
        outcomes.Add(
            new(log.Fleet.Name, queued || part.Outcome.Queued) { Signalled = signals.Queue(transaction, stored) }
        );
        planned += plans.Count;
        parts.Add(part);
        return true;
    }

    private async Task<IngestResult> CloseAsync(IngestResult result)
    {
        if (batch.Action is { } action)
        {
            ActionTable.Add(transaction, action);
        }

        Positions.AddMarks(transaction, batch.Marks.Values);
        return result with
        {
            Ignored = batch.Ignored,
            Samples = batch.Samples,
            Signals = batch.Signals,
            Rejected = result.Rejected + await RejectedTable.AddAsync(transaction, batch.Rejected),
            Gaps = await Positions.AdvanceAsync(transaction, batch.Stretches),
        };
    }
}
