using EsosStream.Storage;
using EsosStream.Storage.Fleets;

namespace EsosStream.Messaging;

/// <summary>Work that is done again and again, and outlasts whatever goes wrong in it.</summary>
/// <param name="blocks">Whether the worker is not ready while this fails.</param>
public sealed class Routine(string name, Troubles troubles, bool blocks = false)
{
    private static readonly TimeSpan AfterOutage = TimeSpan.FromMilliseconds(500);
    private static readonly TimeSpan AfterBug = TimeSpan.FromSeconds(15);

    private TaskCompletionSource woken = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private int failures;

    /// <summary>Ends the present rest, or the next one if a step is running.</summary>
    public void Wake() => Volatile.Read(ref woken).TrySetResult();

    /// <param name="step">Returns how long to rest.</param>
    public async Task RepeatAsync(Func<CancellationToken, Task<TimeSpan>> step, CancellationToken stop)
    {
        while (true)
        {
            var wake = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
            Volatile.Write(ref woken, wake);
            try
            {
                TimeSpan rest = await PersistAsync(step, stop);
                using var rested = CancellationTokenSource.CreateLinkedTokenSource(stop);
                await Task.WhenAny(wake.Task, Task.Delay(rest, rested.Token));
                await rested.CancelAsync();
                stop.ThrowIfCancellationRequested();
            }
            catch (Exception bug) when (!stop.IsCancellationRequested)
            {
                bool mismatch = bug is FleetFileMismatchException;
                troubles.Report(name, mismatch ? null : $"failed, and will be tried again: {bug.Message}", blocks, bug);
                await Task.Delay(mismatch ? AfterOutage : AfterBug, stop);
            }
        }
    }

    /// <summary>Tries until the database lets the work through.</summary>
    public async Task<T> PersistAsync<T>(Func<CancellationToken, Task<T>> work, CancellationToken stop)
    {
        while (true)
        {
            try
            {
                T result = await work(stop);
                failures = 0;
                troubles.Report(name, null);
                return result;
            }
            catch (Exception error) when (Database.IsAway(error))
            {
                stop.ThrowIfCancellationRequested();

                // An outage is reported once, by whoever watches the database. This is for what only this work meets, such as a full disk.
                failures = troubles.Has(Troubles.Database) ? 0 : failures + 1;
                if (failures > 6)
                {
                    troubles.Report(name, Database.Describe(error), blocks);
                }

                await Task.Delay(AfterOutage, stop);
            }
        }
    }
}
