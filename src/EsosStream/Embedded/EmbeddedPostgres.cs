using System.Diagnostics;
using System.Runtime.Versioning;
using System.Security.Cryptography;
using System.Text;
using EsosStream.Monitoring;

namespace EsosStream.Embedded;

/// <summary>A private, durable PostgreSQL server. It opens no port, only a socket in a directory that other users cannot enter.</summary>
internal sealed class EmbeddedPostgres : IAsyncDisposable
{
    private const string Role = "esos";
    private const string Database = "postgres";
    private const string FastShutdown = "INT";
    private const string ImmediateShutdown = "QUIT";

    // Given to initdb's configuration file once, so that the owner can still change them there.
    private const string Tuning = """

        max_connections = 200
        shared_buffers = 256MB
        work_mem = 16MB
        max_wal_size = 4GB
        checkpoint_timeout = 15min
        random_page_cost = 1.1
        jit = off
        log_checkpoints = off

        """;

    private static readonly TimeSpan Poll = TimeSpan.FromMilliseconds(25);

    private readonly DataDirectory data;
    private readonly string scratch;
    private PostgresPrograms programs = null!;
    private ServerAccount? account;
    private SupervisedProcess? server;
    private (CancellationTokenSource Stop, Task Done)? watch;

    private EmbeddedPostgres(DataDirectory data, string scratch) => (this.data, this.scratch) = (data, scratch);

    /// <summary>For Npgsql and for <c>--database</c>. It holds no secret, so it can be printed.</summary>
    public string ConnectionString => ConnectionTo(Sockets);

    /// <summary>The same address as <c>psql</c> and <c>pg_dump</c> take it.</summary>
    public string Address => $"postgresql://{Role}@/{Database}?host={Sockets}";

    private string Sockets => Path.Join(scratch, "socket");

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
        string scratch = CreateScratch(kept?.Root ?? "");
        EmbeddedPostgres postgres = new(kept ?? DataDirectory.Claim(Path.Join(scratch, "data")), scratch);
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
        return !Directory.Exists(cluster) ? throw new InputException($"{dataDirectory} holds no embedded database.")
            : PidFile.Read(cluster) is { IsLive: true, Sockets.Length: > 0 } running ? ConnectionTo(running.Sockets)
            : null;
    }

    /// <summary>Ends the server as <c>pg_ctl stop -m immediate</c> does: with no checkpoint, so that the next start recovers from the log.</summary>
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
                Remove(scratch);
            }
        }

        data.Dispose();
    }

    private static string ConnectionTo(string sockets) => $"Host={sockets};Username={Role};Database={Database}";

    private static string ScratchPrefix(string dataDirectory) =>
        $"esos-{Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(dataDirectory)), 0, 4)}-";

    // A socket's path holds about 100 bytes, so it cannot lie in the data directory. The server's account must be able to reach it.
    [UnsupportedOSPlatform("windows")]
    private static string CreateScratch(string dataDirectory)
    {
        string temporary = Path.GetTempPath();
        bool suits =
            !Environment.IsPrivilegedProcess
            && temporary.Length <= 50
            && Directory.Exists(temporary)
            && temporary[0] == '/'
            && temporary.All(letter => char.IsAsciiLetterOrDigit(letter) || letter is '/' or '-' or '_' or '.');
        string scratch = Path.Join(
            suits ? temporary : "/tmp",
            ScratchPrefix(dataDirectory) + RandomNumberGenerator.GetHexString(16, lowercase: true)
        );
        Directory.CreateDirectory(scratch, DataDirectory.OwnerOnly);
        File.SetUnixFileMode(scratch, DataDirectory.OwnerOnly | UnixFileMode.GroupExecute | UnixFileMode.OtherExecute);
        return scratch;
    }

    [UnsupportedOSPlatform("windows")]
    private async Task PrepareAsync(bool durable, CancellationToken cancellation)
    {
        int? version = data.ReadVersion();
        programs = await PostgresPrograms.FindAsync(version, cancellation);
        account = await ServerAccount.ChooseAsync(data.Cluster, cancellation);
        await CreatePrivateAsync(Sockets, cancellation);
        if (version is null)
        {
            await InitializeAsync(durable, cancellation);
            return;
        }

        await StopPredecessorAsync(cancellation);

        // A restored backup may have come back with another owner or mode.
        await CreatePrivateAsync(data.Cluster, cancellation);
    }

    [UnsupportedOSPlatform("windows")]
    private async Task CreatePrivateAsync(string directory, CancellationToken cancellation)
    {
        Directory.CreateDirectory(directory, DataDirectory.OwnerOnly).UnixFileMode = DataDirectory.OwnerOnly;
        if (account is not null)
        {
            await account.GiveAsync(directory, cancellation);
        }
    }

    [UnsupportedOSPlatform("windows")]
    private async Task InitializeAsync(bool durable, CancellationToken cancellation)
    {
        foreach (string interrupted in Directory.GetDirectories(data.Root, "unfinished-*"))
        {
            Remove(interrupted);
        }

        string draft = Path.Join(data.Root, $"unfinished-{Path.GetRandomFileName()}");
        await CreatePrivateAsync(draft, cancellation);
        string[] command =
        [
            programs.InitDb,
            $"--username={Role}",
            "--auth-local=trust",
            "--auth-host=reject",
            "--encoding=UTF8",
            "--locale=C",
            OperatingSystem.IsLinux() ? "--lc-ctype=C.UTF-8" : "--lc-ctype=en_US.UTF-8",
            .. durable ? [] : (string[])["--no-sync"],
        ];
        using SupervisedProcess initdb = new(account, command, draft, data.Log, scratch);
        if (!await initdb.SucceedsAsync(cancellation))
        {
            throw new FailureException(Explain("could not be created"));
        }

        await File.AppendAllTextAsync(Path.Join(draft, "postgresql.conf"), Tuning, cancellation);
        Directory.Move(draft, data.Cluster);
    }

    private async Task LaunchAsync(CancellationToken cancellation)
    {
        await StopPredecessorAsync(cancellation);
        using SupervisedProcess? ended = server;
        server = new(
            account,
            [programs.Server, "-h", "", "-p", "5432", "-k", Sockets],
            data.Cluster,
            data.Log,
            scratch
        );

        // There is no deadline: recovery takes as long as the log is, and cutting it short only starts it over.
        while (PidFile.Read(data.Cluster) is not { Ready: true } started || started.Sockets != Sockets)
        {
            if (server.HasExited)
            {
                throw new FailureException(Explain("did not start"));
            }

            await Task.Delay(Poll, cancellation);
        }
    }

    // No service manager knows of this server, so nothing else would bring it back after a full disk or a lack of memory.
    private async Task KeepRunningAsync(CancellationToken stop)
    {
        string? trouble = null;
        for (int seconds = 1; ; seconds = trouble is null ? 1 : Math.Min(2 * seconds, 30))
        {
            await server!.SucceedsAsync(stop);
            await Task.Delay(TimeSpan.FromSeconds(seconds), stop);
            await Console.Error.WriteLineAsync($"esos: {trouble ?? Explain("stopped")}\nStarting it again.");
            try
            {
                await LaunchAsync(stop);
                trouble = null;
            }
            catch (Exception failure) when (failure is FailureException or IOException)
            {
                trouble = failure.Message;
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

            if (!previous.Sockets.Contains(ScratchPrefix(data.Root), StringComparison.Ordinal))
            {
                // The file came with a copy of another directory, whose server is not ours to stop. PostgreSQL will judge it.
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

    private string Explain(string what)
    {
        IEnumerable<string> log = File.Exists(data.Log)
            ? File.ReadLines(data.Log).Where(line => line.Length > 0).TakeLast(8)
            : [];
        return $"The embedded database in {data.Root} {what}. Its log ends:\n{string.Join('\n', log)}";
    }

    private static void Remove(string directory)
    {
        try
        {
            Directory.Delete(directory, recursive: true);
        }
        catch (IOException)
        {
            // An interrupted initdb is still tidying it away itself.
        }
    }
}
