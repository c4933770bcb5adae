using System.Diagnostics;
using EsosStream.Engine.Fleets;
using EsosStream.Engine.Health;
using EsosStream.Formats.Fleets;
using EsosStream.Monitoring;
using EsosStream.Storage;
using Microsoft.Extensions.Logging;

namespace EsosStream.Engine;

/// <summary>Keeps a worker under the latest of its fleet files that was valid.</summary>
/// <param name="build">Makes the work that rests on a fleet file, and does not start it.</param>
internal sealed partial class Reloader(
    WorkerSettings settings,
    Func<FleetCatalog, CatalogWork> build,
    HealthIssues health,
    ILogger logger
)
{
    private const string Area = "Changed fleet file";

    /// <summary>Files that never stop changing must not hold events up.</summary>
    private static readonly TimeSpan LongestWait = TimeSpan.FromSeconds(10);

    private volatile CatalogWork current = build(settings.Catalog);
    private volatile TaskCompletionSource replaced = new(TaskCreationOptions.RunContinuationsAsynchronously);

    // From the reading of a change until it is in force or refused, which an outage of the database prolongs.
    private volatile bool isTakingUp;
    private Task<CatalogWork>? read;

    public CatalogWork Current => current;

    /// <summary>Whether the files have changed, and that is neither in force nor refused yet.</summary>
    public bool IsBehind => settings.Source?.HasChanged == true || isTakingUp;

    /// <summary>Waits for any change that is on its way, and tells whether this work has been replaced.</summary>
    public async Task<bool> ReplacesAsync(CatalogWork work, CancellationToken cancellation)
    {
        long began = Stopwatch.GetTimestamp();
        while (IsBehind && current == work && Stopwatch.GetElapsedTime(began) < LongestWait)
        {
            await Task.Delay(TimeSpan.FromMilliseconds(50), cancellation);
        }

        return current != work;
    }

    /// <summary>Runs the routines of each fleet file in turn.</summary>
    public async Task RunAsync(CancellationToken stop)
    {
        while (!stop.IsCancellationRequested)
        {
            Task over = replaced.Task;
            using var own = CancellationTokenSource.CreateLinkedTokenSource(stop);
            Task running = Supervisor.RunAsync(token => current.Start(settings.Kafka?.Registry, token), own.Token);
            await await Task.WhenAny(running, over);

            // They are not waited for: an analysis is slow to end, and the next file's alerts are due now.
            await own.CancelAsync();
        }
    }

    /// <summary>Takes up a change, if there is one. It is called from one place, about every second.</summary>
    /// <param name="apply">Makes the database follow it, or throws and changes nothing.</param>
    public async Task LookAsync(Func<FleetStore, Task> apply, CancellationToken stop)
    {
        if (settings.Source is { HasChanged: true } source)
        {
            await ReadAsync(source, stop);
            return;
        }

        // Only what has stayed the same since the last look is taken up, since half a register is a valid one too.
        if (read is null)
        {
            return;
        }

        try
        {
            CatalogWork next = await read;
            await apply(next.Store);
            Replace(next);
        }
        catch (Exception error) when (!stop.IsCancellationRequested && !IsPassing(error))
        {
            health.Clear(Area, quietly: true);
            health.Report(
                Area,
                $"{error.Message.TrimEnd('.')}. Until that is mended, the one before stays in force.",
                blocks: false,
                bug: error is InputException or IOException or UnauthorizedAccessException ? null : error
            );
        }

        (read, isTakingUp) = (null, false);
    }

    private async Task ReadAsync(FleetSource source, CancellationToken stop)
    {
        isTakingUp = true;

        // Another worker may have taken up the last change just before this one, which may not be valid.
        if (
            read is { IsCompletedSuccessfully: true }
            && await read is var last
            && await IsInForceAsync(last.Store, stop)
        )
        {
            Replace(last);
        }

        read = Task.Run(
            () =>
            {
                FleetCatalog catalog = source.Load();
                settings.Kafka?.Topics.Consumed(catalog);
                return build(catalog);
            },
            stop
        );
        await Task.WhenAny(read).WaitAsync(stop);
    }

    private async Task<bool> IsInForceAsync(FleetStore changed, CancellationToken stop)
    {
        try
        {
            await changed.CheckAsync(stop);
            return changed.Fingerprint != current.Store.Fingerprint;
        }
        catch (Exception error) when (error is FleetFileMismatchException || DatabaseError.CameFromDatabase(error))
        {
            return false;
        }
    }

    private static bool IsPassing(Exception error) =>
        DatabaseError.Of(error).IsAbsence || DatabaseError.IsDeadlock(error);

    // Requests may still be using the work that goes, so it is left to the collector.
    private void Replace(CatalogWork next)
    {
        TaskCompletionSource over = replaced;
        current = next;
        replaced = new(TaskCreationOptions.RunContinuationsAsynchronously);
        over.SetResult();
        health.Clear(Area, quietly: true);
        LogTakenUp();
        foreach (string warning in next.Store.Catalog.Warnings)
        {
            LogWarning(warning);
        }
    }

    [LoggerMessage(LogLevel.Information, "The fleet file or a register has changed, and is in force.")]
    private partial void LogTakenUp();

    [LoggerMessage(LogLevel.Warning, "{Warning}")]
    private partial void LogWarning(string warning);
}
