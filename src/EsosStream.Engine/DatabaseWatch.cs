using System.Diagnostics;
using EsosStream.Engine.Delivery;
using EsosStream.Engine.Fleets;
using EsosStream.Engine.Health;
using EsosStream.Engine.Housekeeping;
using EsosStream.Monitoring;
using EsosStream.Storage;
using EsosStream.Storage.Feeds;
using EsosStream.Storage.Fleets;
using EsosStream.Storage.Schema;
using Microsoft.Extensions.Logging;

namespace EsosStream.Engine;

/// <summary>Sets the database up, and then watches that it is there and follows the fleet file.</summary>
internal sealed partial class DatabaseWatch(
    WorkerSettings settings,
    Reloader reloader,
    IReadOnlyList<Sender> senders,
    HealthIssues health,
    ILogger logger
)
{
    private static readonly TimeSpan Interval = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan Timeout = TimeSpan.FromSeconds(5);

    private readonly TaskCompletionSource setUp = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private long lastProgress;

    /// <summary>Once it has seen a worker run under a later fleet file, this one never replaces that file.</summary>
    private bool standsAside;

    /// <summary>Completes once the database has the schema and follows the fleet file.</summary>
    public Task SetUp => setUp.Task;

    /// <summary>What start-up is busy with.</summary>
    public string Stage { get; private set; } = "connecting to the database";

    private FleetStore Store => reloader.Current.Store;

    public async Task RunAsync(CancellationToken stop)
    {
        while (true)
        {
            await LookAsync(stop);
            await Task.Delay(Interval, stop);
        }
    }

    private static string Explain(DatabaseError error) =>
        error.Kind == DatabaseErrorKind.Statement
            ? $"it refused a statement, which will be tried again: {error.Cause}"
            : $"{error.Cause.TrimEnd('.')}. Work goes on when it is back.";

    private async Task LookAsync(CancellationToken stop)
    {
        try
        {
            await reloader.LookAsync(changed => ApplyChangeAsync(changed, stop), stop);
            await (SetUp.IsCompleted ? CheckInAsync(stop).WaitAsync(Timeout, stop) : SetUpAsync(stop));
            health.Clear(HealthIssues.Database);
            health.Clear(HealthIssues.FleetFile);
        }
        catch (FleetFileMismatchException mismatch)
        {
            health.Clear(HealthIssues.Database);

            // Another worker may just have seen the same change sooner.
            health.Report(HealthIssues.FleetFile, reloader.IsBehind ? null : mismatch.Message);
        }
        catch (Exception error) when (DatabaseError.Of(error) is { Kind: not DatabaseErrorKind.Unrelated } met)
        {
            stop.ThrowIfCancellationRequested();
            if (!SetUp.IsCompleted && met.Kind == DatabaseErrorKind.Refusal)
            {
                throw new FailureException($"PostgreSQL: {met.Cause}", error);
            }

            if (DatabaseError.IsReadOnly(error))
            {
                Store.Database.Reconnect();
            }

            health.Report(HealthIssues.Database, Explain(met));
        }
    }

    private async Task CheckInAsync(CancellationToken stop)
    {
        await using Transaction transaction = await Store.Database.WriteAsync(stop);
        await Store.ReadAsync(transaction, Store.Fleets[0]);
        bool waits = await ServerState.WaitsForStandbyAsync(transaction, 3 * Interval);
        health.Report("Replication", waits ? "commits wait for a synchronous standby that does not answer." : null);
        transaction.AllowLoss();
        FleetFileTable.NoteInUse(transaction, Store.Fingerprint);
        await transaction.CommitAsync();
    }

    private async Task SetUpAsync(CancellationToken stop)
    {
        await Migrator.MigrateAsync(Store.Database, stop);
        health.Clear(HealthIssues.Database);
        Stage = "applying the fleet file";
        await ApplyFleetFileAsync(stop);
        await Sender.RegisterAsync(Store.Database, senders.Select(sender => sender.Name), stop);
        if (settings.Kafka is { Ephemeral: true } kafka)
        {
            await Store.Database.CommitAsync(transaction => Positions.Forget(transaction, kafka.Group), stop);
        }

        health.Clear(HealthIssues.FleetFile);
        setUp.TrySetResult();
    }

    // An old worker that restarts and an operator who goes back look the same, but for the later file's workers.
    private async Task ApplyFleetFileAsync(CancellationToken stop)
    {
        FleetRegistry registry = RegistryOf(Store, settings.RollBack);
        if (await registry.ApplyAsync(abandoned: null, stop) is not { } later)
        {
            return;
        }

        if (!standsAside)
        {
            Stage = "looking for workers with the later fleet file that is in force";
            await Task.Delay(Timeout, stop);
            if (await registry.ApplyAsync(abandoned: later, stop) is null)
            {
                LogWentBack();
                return;
            }
        }

        standsAside = true;
        throw new FleetFileMismatchException(
            "A later fleet file has replaced this one, and other workers run under it. "
                + "Start this worker with that file, or with --roll-back to put this one in force again."
        );
    }

    // A change is the latest word even if it goes back to an earlier file. Merely saving this one again is not.
    private async Task ApplyChangeAsync(FleetStore changed, CancellationToken stop)
    {
        if (SetUp.IsCompleted)
        {
            await RegistryOf(changed, rollBack: changed.Fingerprint != Store.Fingerprint)
                .ApplyAsync(abandoned: null, stop);
        }
    }

    private FleetRegistry RegistryOf(FleetStore store, bool rollBack) =>
        new(store)
        {
            Retired = settings.Retired,
            RollBack = rollBack,
            Progress = ShowProgress,
            Warn = LogWarning,
        };

    private void ShowProgress(RebuildProgress progress)
    {
        Stage =
            $"rebuilding {progress.Fleet} for its changed design, {progress.Events:N0} of {progress.Total:N0} events";
        bool worthLogging = progress.Events >= progress.Total || Stopwatch.GetElapsedTime(lastProgress) > 2 * Interval;
        if (progress.Total > 0 && worthLogging)
        {
            lastProgress = Stopwatch.GetTimestamp();
            LogRebuilding(progress.Fleet, progress.Events, progress.Total);
        }
    }

    [LoggerMessage(LogLevel.Warning, "{Warning}")]
    private partial void LogWarning(string warning);

    [LoggerMessage(LogLevel.Information, "Rebuilding {Fleet} for its changed design: {Events} of {Total} events.")]
    private partial void LogRebuilding(string fleet, long events, long total);

    [LoggerMessage(
        LogLevel.Warning,
        "A later fleet file had replaced this one, but no worker runs under it. This one is in force again."
    )]
    private partial void LogWentBack();
}
