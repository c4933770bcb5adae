using System.Diagnostics;

namespace EsosStream.Embedded;

/// <summary>
/// A PostgreSQL program that cannot outlive esos. A shell runs it and passes on the signals named on its standard
/// input. That pipe closes however esos ends, and the shell then stops the program and removes the scratch directory.
/// </summary>
internal sealed class SupervisedProcess : IDisposable
{
    private const string Script = """
        log=$1 scratch=$2 cluster=$3
        shift 3
        umask 077
        exec >"$log" 2>&1 8<&0 9<"$cluster"
        command -v setsid >/dev/null || set -m
        "$@" </dev/null 8<&- &
        program=$!
        {
          while read -r signal; do kill -s "$signal" $program; done
          : >"$scratch/abandoned"
          while kill -s INT $program; do sleep 1; done
        } <&8 2>/dev/null &
        watcher=$!
        wait $program
        status=$?
        kill $watcher 2>/dev/null
        if [ -e "$scratch/abandoned" ]; then rm -rf "$scratch"; fi
        exit $status
        """;

    private readonly Process shell;

    /// <param name="account">Null to run as the present user.</param>
    /// <param name="command">The program and its arguments, to which the cluster's directory is added.</param>
    public SupervisedProcess(ServerAccount? account, string[] command, string cluster, string log, string scratch)
    {
        // Another account may be barred from a parent of the cluster, such as /root, so it
        // goes through a descriptor opened for it.
        string[] program = account is null
            ? [.. command, "-D", cluster]
            : [.. account.Switch, .. command, "-D", "/proc/self/fd/9/"];

        // In a session of its own, Ctrl+C does not stop the database before the service
        // has finished its last transaction.
        string[] session = Programs.Find("setsid") is { } setsid ? [setsid] : [];
        string[] line = [.. session, "/bin/sh", "-c", Script, "esos-postgres", log, scratch, cluster, .. program];
        ProcessStartInfo start = new(line[0], line[1..]) { RedirectStandardInput = true, WorkingDirectory = "/" };
        foreach (string name in start.Environment.Keys.Where(IsNotForPostgres).ToList())
        {
            start.Environment.Remove(name);
        }

        start.Environment["LC_ALL"] = "C";
        shell = Programs.Start(start);
    }

    public bool HasExited => shell.HasExited;

    public async Task<bool> SucceedsAsync(CancellationToken cancellation)
    {
        await shell.WaitForExitAsync(cancellation);
        return shell.ExitCode == 0;
    }

    /// <summary>Sends the signal, and tells whether the program ended within the time.</summary>
    public async Task<bool> StopAsync(string signal, TimeSpan timeout)
    {
        using CancellationTokenSource deadline = new(timeout);
        try
        {
            await shell.StandardInput.WriteLineAsync(signal);
        }
        catch (IOException)
        {
            // The pipe is broken because the program has ended already.
        }

        await shell.WaitForExitAsync(deadline.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        return shell.HasExited;
    }

    public void Dispose()
    {
        shell.StandardInput.BaseStream.Dispose();
        shell.Dispose();
    }

    // PGPORT and its kin are meant for the user's own server, and ESOS_ variables hold secrets.
    private static bool IsNotForPostgres(string variable) =>
        variable.StartsWith("PG", StringComparison.Ordinal) || variable.StartsWith("ESOS_", StringComparison.Ordinal);
}
