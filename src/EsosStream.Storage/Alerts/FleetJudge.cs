using EsosStream.Monitoring.Alerts;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Timelines;
using EsosStream.Storage.Fleets;
using EsosStream.Storage.Schema;
using EsosStream.Storage.Systems;

namespace EsosStream.Storage.Alerts;

/// <param name="Again">How soon there is more to do, unless an event comes first.</param>
public sealed record Judgement(int Systems, IReadOnlyList<Alert> Alerts, TimeSpan Again);

/// <summary>Turns a fleet's changed systems, and moved estimates, into alerts. Workers take turns under one lock, so each alert is raised once.</summary>
/// <param name="catchingUp">Whether Kafka still holds a backlog.</param>
public sealed class FleetJudge(
    FleetStore store,
    LiveModel live,
    Func<CancellationToken, Task<bool>> catchingUp,
    TimeProvider clock
)
{
    /// <summary>Old events that never stop coming, as from a sensor with a wrong clock, delay an alert by no more than this.</summary>
    private static readonly TimeSpan LongestHold = TimeSpan.FromMinutes(5);

    /// <summary>A worker that has just started, or regained the database, has not yet read what came meanwhile.</summary>
    private static readonly TimeSpan SilenceGrace = TimeSpan.FromSeconds(30);

    private static readonly TimeSpan Idle = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan Soon = TimeSpan.FromMilliseconds(250);

    private readonly Sweeps sweeps = new(clock);
    private DateTimeOffset watchingSince;
    private DateTimeOffset lastTurn;

    public Fleet Fleet => live.Fleet;

    /// <summary>One bounded turn.</summary>
    public async Task<Judgement> JudgeAsync(CancellationToken cancellation)
    {
        try
        {
            return await TakeTurnAsync(cancellation);
        }
        catch
        {
            sweeps.Forget();
            throw;
        }
    }

    private async Task<Judgement> TakeTurnAsync(CancellationToken cancellation)
    {
        await using Transaction transaction = await store.Database.WriteAsync(cancellation);
        await transaction.LockAsync(Guard.Judge, Fleet.Name);
        StoredFleet stored = await store.ReadAsync(transaction, Fleet);
        QueueState queue = await ChangeQueue.SurveyAsync(transaction, stored.Id);
        bool release =
            queue.HeldFor >= LongestHold || (queue.QuietFor >= Fleet.Alerts.Settle && !await catchingUp(cancellation));
        bool loading = queue.HeldFor is not null && !release;
        if (release)
        {
            await ChangeQueue.ReleaseAsync(transaction, stored.Id);
        }

        (Dictionary<long, string?> work, bool sweep) = await ChangeQueue.TakeAsync(
            transaction,
            stored.Id,
            loading ? ChangeKind.Released : ChangeKind.Sweep
        );
        var book = new AlertBook(transaction, stored.Id);
        if (!loading && Fleet.Alerts.For > TimeSpan.Zero)
        {
            (
                await book.PendingSinceAsync(stored.AsOf(clock.GetUtcNow()).Ticks - Fleet.Alerts.For.TotalMicroseconds)
            ).ForEach(id => work.TryAdd(id, null));
        }

        List<(long Id, string Name, SystemState State)> systems = await ReadSystemsAsync(transaction, [.. work.Keys]);

        // Again, so that the model can take in the events behind the states just read.
        stored = work.Count > 0 ? await store.ReadAsync(transaction, Fleet) : stored;
        DateTimeOffset now = clock.GetUtcNow();
        book.Add(AlertBook.WholeFleet, await JudgeSilenceAsync(book, stored, now));
        TimeSpan again =
            work.Count > 0 ? TimeSpan.Zero
            : loading ? Soon
            : Idle;
        if (work.Count > 0 || !loading)
        {
            FleetModel model = await live.ForJudgeAsync(stored, cancellation);
            var rules = new SystemRules(Fleet, model.Forecaster, stored.AsOf(now), now.UtcDateTime);
            if (sweep && (await ChangeQueue.SurveyAsync(transaction, stored.Id)).HeldFor is not null)
            {
                // A load began meanwhile, and these states may be long over.
                return new(0, [], TimeSpan.Zero);
            }

            ChangeKind? may =
                release ? ChangeKind.Released
                : loading || queue.Background ? null
                : ChangeKind.Sweep;
            bool queued = await sweeps.KeepUpAsync(
                transaction,
                model,
                rules,
                systems.Select(system => system.State),
                may
            );
            await JudgeSystemsAsync(transaction, book, rules, systems, work, keepRisks: !model.GoesByState);
            again =
                queued ? TimeSpan.Zero
                : again == Idle && model.Revision != stored.Row.Revision ? Soon
                : again;
        }

        IReadOnlyList<Alert> alerts = await book.SaveAsync();
        await transaction.CommitAsync();
        return new(work.Count, alerts, again);
    }

    private static async Task<List<(long Id, string Name, SystemState State)>> ReadSystemsAsync(
        Transaction transaction,
        long[] ids
    )
    {
        if (ids.Length == 0)
        {
            return [];
        }

        await transaction.PreferIndexesAsync();
        return await transaction.QueryAsync("SELECT id, name, fold FROM systems WHERE id = ANY($1)", [ids], row =>
            (row.GetInt64(0), row.GetString(1), FoldCodec.UnpackState(row.GetFieldValue<byte[]>(2)))
        );
    }

    private static async Task JudgeSystemsAsync(
        Transaction transaction,
        AlertBook book,
        SystemRules rules,
        List<(long Id, string Name, SystemState State)> systems,
        Dictionary<long, string?> traces,
        bool keepRisks
    )
    {
        if (systems.Count == 0)
        {
            return;
        }

        long[] ids = [.. systems.Select(system => system.Id)];
        Dictionary<(long, AlertName, string), AlertState> current = await book.ReadAsync(ids);
        double[] risks = new double[ids.Length];
        foreach ((int i, (long id, string name, SystemState state)) in systems.Index())
        {
            transaction.Cancellation.ThrowIfCancellationRequested();
            double? probability = rules.Probability(state);
            book.Add(
                id,
                rules.Judge(name, state, probability, alert => current.GetValueOrDefault((id, alert, ""))),
                traces[id]
            );
            risks[i] = probability ?? -1;
        }

        if (keepRisks)
        {
            // They serve only to sort, so a move of under 1% is not worth a write.
            await transaction.ExecuteAsync(
                """
                INSERT INTO risks (system_id, probability) SELECT id, risk FROM unnest($1, $2) k(id, risk)
                WHERE coalesce(abs((SELECT probability FROM risks WHERE system_id = id) - risk) > 0.01 * abs(risk), true)
                ON CONFLICT (system_id) DO UPDATE SET probability = excluded.probability
                """,
                ids,
                risks
            );
        }
    }

    private async Task<IEnumerable<AlertChange>> JudgeSilenceAsync(
        AlertBook book,
        StoredFleet stored,
        DateTimeOffset now
    )
    {
        watchingSince = now - lastTurn > 10 * Idle ? now : watchingSince;
        lastTurn = now;
        TimeSpan quiet = now - (stored.Row.LastReceived ?? stored.Row.Created);
        bool tooEarly =
            Fleet.Alerts.Silence is { } limit
            && quiet >= limit
            && now - watchingSince < (limit < SilenceGrace ? limit : SilenceGrace);
        return tooEarly ? [] : new FleetRules(Fleet, await book.ReadFleetAsync(), now.UtcDateTime).Silence(quiet);
    }
}
