using System.Runtime.ExceptionServices;

namespace EsosStream.Engine;

internal static class Supervisor
{
    /// <summary>
    /// Runs tasks side by side until all have ended. The first error stops the others, and is thrown.
    /// </summary>
    public static async Task RunAsync(Func<CancellationToken, IEnumerable<Task>> start, CancellationToken stop)
    {
        using var all = CancellationTokenSource.CreateLinkedTokenSource(stop);
        Exception? first = null;
        await Task.WhenAll(start(all.Token).Select(WatchAsync));
        if (first is not null)
        {
            ExceptionDispatchInfo.Throw(first);
        }

        async Task WatchAsync(Task task)
        {
            try
            {
                await task;
            }
            catch (Exception error)
            {
                // Whatever is thrown while stopping comes from the stop.
                if (!all.IsCancellationRequested)
                {
                    Interlocked.CompareExchange(ref first, error, null);
                    await all.CancelAsync();
                }
            }
        }
    }
}
