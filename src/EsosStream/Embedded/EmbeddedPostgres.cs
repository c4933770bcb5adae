using System.Diagnostics;
using System.Runtime.Versioning;
using EsosStream.Monitoring;

namespace EsosStream.Embedded;

/// <summary>
/// A private, durable PostgreSQL server. It opens no port, only a socket in a directory that other users cannot enter.
/// </summary>
internal sealed class EmbeddedPostgres : IAsyncDisposable
{
    public const string Role = "esos";

    private const string Database = "postgres";
    private const string FastShutdown = "INT";
    private const string ImmediateShutdown = "QUIT";

    private static readonly TimeSpan Poll = TimeSpan.FromMilliseconds(25);

    private readonly DataDirectory data;
    private readonly ScratchDirectory scratch;
    private PostgresPrograms programs = null!;
    private ServerAccount? account;
    private SupervisedProcess? server;
    private (CancellationTokenSource Stop, Task Done)? watch;

    private EmbeddedPostgres(DataDirectory data, ScratchDirectory scratch) =>
        (this.data, this.scratch) = (data, scratch);

    /// <summary>For Npgsql and for <c>--database</c>. It holds no secret, so it can be printed.</summary>
    public string ConnectionString => ConnectionTo(Sockets);

    /// <summary>The same address as <c>psql</c> and <c>pg_dump</c> take it.</summary>
    public string Address => $"postgresql://{Role}@/{Database}?host={Sockets}";

    private string Sockets => scratch.Sockets;

    /// <param name="dataDirectory">Made if missing. Null gives a database that is removed when it stops.</param>
    public static async Task<EmbeddedPostgres> StartAsync(string? dataDirectory, CancellationToken cancellation)
    {
        if (OperatingSystem.IsWindows())
        {
            throw new FailureException(
                "The embedded database runs on Linux and macOS. On Windows, use WSL, or name a server with --database."
            );
        }

        DataDirectory? kept = dataDirectory is null ? null : DataDirectory.Claim(dataDirectory);
        var scratch = ScratchDirectory.Create(kept?.Root ?? "");
        EmbeddedPostgres postgres = new(kept ?? DataDirectory.Claim(Path.Join(scratch.Root, "data")), scratch);
        try
        {
            await postgres.PrepareAsync(durable: kept is not null, cancellation);
            await postgres.RestartAsync(cancellation);
            return postgres;
        }
        catch
        {
            await postgres.DisposeAsync();
            throw;
        }
    }

    /// <summary>The connection string of the server that is running on a data directory, or null.</summary>
    /// <exception cref="InputException">The directory holds no database.</exception>
    public static string? FindRunning(string dataDirectory)
    {
        string cluster = DataDirectory.ClusterIn(dataDirectory);
        if (!Directory.Exists(cluster))
        {
            throw new InputException($"{dataDirectory} holds no embedded database.");
        }

        return PidFile.Read(cluster) is { IsLive: true, Sockets.Length: > 0 } running
            ? ConnectionTo(running.Sockets)
            : null;
    }

    /// <summary>
    /// Ends the server as <c>pg_ctl stop -m immediate</c> does:
    /// with no checkpoint, so that the next start recovers from the log.
    /// </summary>
    public async Task CrashAsync()
    {
        await StopWatchingAsync();
        using SupervisedProcess? running = server;
        server = null;
        if (running is not null && !await running.StopAsync(ImmediateShutdown, TimeSpan.FromSeconds(30)))
        {
            throw new FailureException("The embedded database did not stop.");
        }
    }

    /// <summary>Starts the server at the same address, after a crash, and waits until it takes connections.</summary>
    public async Task RestartAsync(CancellationToken cancellation)
    {
        await CrashAsync();
        await LaunchAsync(cancellation);
        CancellationTokenSource stop = new();
        watch = (stop, KeepRunningAsync(stop.Token));
    }

    public async ValueTask DisposeAsync()
    {
        await StopWatchingAsync();
        using (SupervisedProcess? running = server)
        {
            server = null;
            // Cutting a long checkpoint short loses nothing: what was committed is in the log.
            if (
                running is null
                || await running.StopAsync(FastShutdown, TimeSpan.FromSeconds(1.8))
                || await running.StopAsync(ImmediateShutdown, TimeSpan.FromSeconds(0.8))
            )
            {
                Directories.Remove(scratch.Root);
            }
        }

        data.Dispose();
    }

    private static string ConnectionTo(string sockets) => $"Host={sockets};Username={Role};Database={Database}";

    [UnsupportedOSPlatform("windows")]
    private async Task PrepareAsync(bool durable, CancellationToken cancellation)
    {
        int? version = data.ReadVersion();
        programs = await PostgresPrograms.FindAsync(version, cancellation);
        account = await ServerAccount.ChooseAsync(data.Cluster, cancellation);
        await Directories.CreatePrivateAsync(Sockets, account, cancellation);
        if (version is null)
        {
            await new InitDb(programs, account, scratch).RunAsync(data, durable, cancellation);
            return;
        }

        await StopPredecessorAsync(cancellation);

        // A restored backup may have come back with another owner or mode.
        await Directories.CreatePrivateAsync(data.Cluster, account, cancellation);
    }

    private async Task LaunchAsync(CancellationToken cancellation)
    {
        await StopPredecessorAsync(cancellation);
        using SupervisedProcess? ended = server;
        string[] command = [programs.Server, "-h", "", "-p", "5432", "-k", Sockets];
        server = new(account, command, data.Cluster, data.Log, scratch.Root);

        // There is no deadline: recovery takes as long as the log is, and cutting it short only starts it over.
        while (PidFile.Read(data.Cluster) is not { Ready: true } started || started.Sockets != Sockets)
        {
            if (server.HasExited)
            {
                throw new FailureException(data.Explain("did not start"));
            }

            await Task.Delay(Poll, cancellation);
        }
    }

    // No service manager knows of this server, so nothing else would bring it back
    // after a full disk or a lack of memory.
    private async Task KeepRunningAsync(CancellationToken stop)
    {
        string? lastFailure = null;
        for (int seconds = 1; ; seconds = lastFailure is null ? 1 : Math.Min(2 * seconds, 30))
        {
            await server!.SucceedsAsync(stop);
            await Task.Delay(TimeSpan.FromSeconds(seconds), stop);
            await Console.Error.WriteLineAsync($"esos: {lastFailure ?? data.Explain("stopped")}\nStarting it again.");
            try
            {
                await LaunchAsync(stop);
                lastFailure = null;
            }
            catch (Exception failure) when (failure is FailureException or IOException)
            {
                lastFailure = failure.Message;
            }
        }
    }

    private async Task StopWatchingAsync()
    {
        if (watch is var (stop, done))
        {
            watch = null;
            await stop.CancelAsync();
            await done.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            stop.Dispose();
        }
    }

    // We hold the directory's lock, so a server that is still on it has lost its esos.
    private async Task StopPredecessorAsync(CancellationToken cancellation)
    {
        bool asked = false;
        while (PidFile.Read(data.Cluster) is { } previous)
        {
            if (!previous.IsLive)
            {
                File.Delete(previous.Location);
                return;
            }

            if (!previous.Sockets.Contains(ScratchDirectory.PrefixFor(data.Root), StringComparison.Ordinal))
            {
                // The file came with a copy of another directory, whose server is not ours to stop.
                // PostgreSQL will judge it.
                return;
            }

            if (!asked)
            {
                asked = true;
                await Programs.RunAsync(
                    new ProcessStartInfo("/bin/sh", ["-c", $"kill -s {FastShutdown} {previous.Pid} || true"]),
                    cancellation
                );
            }

            await Task.Delay(Poll, cancellation);
        }
    }
}
