using System.Diagnostics;
using EsosStream.Engine.Fleets;
using EsosStream.Storage;

namespace EsosStream.Engine.Health;

/// <summary>Work that is done again and again. It outlasts whatever goes wrong in it, and says what that is.</summary>
/// <param name="blocks">Whether the worker is not ready while this fails.</param>
public sealed class Routine(string name, HealthIssues health, bool blocks = false)
{
    /// <summary>The rest of a routine that has nothing left to do.</summary>
    internal static readonly TimeSpan UntilWoken = Timeout.InfiniteTimeSpan;

    private static readonly TimeSpan RetryAfterOutage = TimeSpan.FromMilliseconds(500);
    private static readonly TimeSpan RetryAfterStatement = TimeSpan.FromSeconds(2);
    private static readonly TimeSpan RetryAfterBug = TimeSpan.FromSeconds(15);

    /// <summary>
    /// An outage is the database watch's to report. One that it has not seen by then is this work's own.
    /// </summary>
    private static readonly TimeSpan OutageGrace = TimeSpan.FromSeconds(3);

    private TaskCompletionSource woken = new(TaskCreationOptions.RunContinuationsAsynchronously);

    /// <param name="step">Returns how long to rest.</param>
    public async Task RepeatAsync(Func<CancellationToken, Task<TimeSpan>> step, CancellationToken stop)
    {
        // Its trouble ends with it, or the work of a replaced fleet file would stay a problem.
        stop.Register(() => health.Clear(name, quietly: true));
        while (true)
        {
            var wake = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
            Volatile.Write(ref woken, wake);
            try
            {
                TimeSpan rest = await PersistAsync(step, stop);
                await wake.Task.WaitAsync(rest, stop).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
                stop.ThrowIfCancellationRequested();
            }
            catch (FleetFileMismatchException) when (!stop.IsCancellationRequested)
            {
                // The database watch reports it.
                health.Clear(name);
                await Task.Delay(RetryAfterOutage, stop);
            }
            catch (Exception bug) when (!stop.IsCancellationRequested)
            {
                health.Report(name, $"failed, and will be tried again: {bug.Message}", blocks, bug);
                await Task.Delay(RetryAfterBug, stop);
            }
        }
    }

    /// <summary>Ends the present rest, or the next one if a step is running.</summary>
    internal void Wake() => Volatile.Read(ref woken).TrySetResult();

    /// <summary>Tries until the database lets the work through.</summary>
    internal async Task<T> PersistAsync<T>(Func<CancellationToken, Task<T>> work, CancellationToken stop)
    {
        long unexplainedSince = Stopwatch.GetTimestamp();
        while (true)
        {
            try
            {
                T result = await work(stop);
                health.Clear(name);
                return result;
            }
            catch (Exception error) when (DatabaseError.Of(error) is { Kind: not DatabaseErrorKind.Unrelated } met)
            {
                stop.ThrowIfCancellationRequested();
                if (health.Has(HealthIssues.Database))
                {
                    unexplainedSince = Stopwatch.GetTimestamp();
                }

                await Task.Delay(Report(met, error, Stopwatch.GetElapsedTime(unexplainedSince)), stop);
            }
        }
    }

    /// <summary>Returns how long to wait before the next try.</summary>
    private TimeSpan Report(DatabaseError met, Exception error, TimeSpan unexplainedFor)
    {
        if (met.Kind == DatabaseErrorKind.Statement)
        {
            health.Report(
                name,
                $"PostgreSQL refused a statement, which will be tried again: {met.Cause}",
                blocks,
                error
            );
            return RetryAfterStatement;
        }

        if (unexplainedFor > OutageGrace)
        {
            health.Report(name, met.Cause, blocks);
        }

        return RetryAfterOutage;
    }
}
