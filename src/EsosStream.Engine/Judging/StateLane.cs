using EsosStream.Engine.Fleets;
using EsosStream.Storage;
using EsosStream.Storage.Alerts;

namespace EsosStream.Engine.Judging;

/// <summary>
/// Judges the systems that events have changed, those that are down first. It takes such forecasts as are ready within
/// its budget, and waits for no others.
/// </summary>
internal sealed class StateLane(Database database, Judge judge, LiveModel live, TimeProvider clock)
{
    // Once a queue has formed, all that follow would wait for what one step waits for.
    private const int QueueDivisor = 10;

    // Alerts wait for these forecasts, so they take the cores from the work in the background.
    private static readonly int Threads = Math.Min(4, Environment.ProcessorCount);

    private static readonly ChangeKind[] Kinds = [ChangeKind.Down, ChangeKind.Live, ChangeKind.Released];

    // May have been left running by an earlier step.
    private Task forecasting = Task.CompletedTask;

    public TimeSpan Budget { get; init; } = TimeSpan.FromMilliseconds(60);

    /// <summary>Null if nothing waited.</summary>
    public async Task<Judgement?> StepAsync(CancellationToken stop)
    {
        while (await judge.PeekAsync(Kinds, stop) is { } caseload)
        {
            if (await judge.CommitAsync(caseload, await AssessInTimeAsync(caseload, stop), stop) is { } judgement)
            {
                return judgement;
            }
        }

        return null;
    }

    private async Task<Assessments?> AssessInTimeAsync(Caseload caseload, CancellationToken stop)
    {
        DateTimeOffset now = clock.GetUtcNow();
        TimeSpan budget = caseload.IsBehind ? Budget / QueueDivisor : Budget;
        if (!forecasting.IsCompleted || caseload.Stored.FitAge().HasStaleBaselines)
        {
            return null;
        }

        long start = clock.GetTimestamp();
        bool TimeIsUp() => clock.GetElapsedTime(start) >= budget;

        Assessments? assessments = null;
        forecasting = Task.Run(
            async () =>
            {
                FleetModel model = await live.ForAlertsAsync(caseload.Stored, stop);
                var begun = new Assessments(model, caseload.IsBehind ? 1 : Threads);
                Volatile.Write(ref assessments, begun);
                if (!TimeIsUp())
                {
                    Action assess = await begun.PrepareAsync(database, caseload, now, TimeIsUp, stop);
                    assess();
                }
            },
            stop
        );

        // An error must not keep a state alert back. The risk lane meets it again, and reports it.
        await forecasting.WaitAsync(budget, stop).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        return Volatile.Read(ref assessments);
    }
}
