using System.Diagnostics;
using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using Xunit;

namespace EsosStream.Testing;

/// <summary>How a program ended.</summary>
public sealed record ProcessResult(int ExitCode, string Output, string Error);

/// <summary>
/// A real process that ends with its test. What it printed goes to the test's output, which is shown on failure.
/// </summary>
public class ChildProcess : IAsyncDisposable
{
    private readonly Process process;
    private readonly StringBuilder output = new();
    private readonly StringBuilder error = new();
    private readonly Task pipes;
    private bool disposed;

    public ChildProcess(ProcessStartInfo start, string? input = null)
    {
        start.RedirectStandardInput = start.RedirectStandardOutput = start.RedirectStandardError = true;
        process = Process.Start(start)!;
        pipes = Task.WhenAll(
            CopyAsync(process.StandardOutput, output),
            CopyAsync(process.StandardError, error),
            Task.Run(() => FeedAsync(input))
        );
    }

    public int Id => process.Id;

    public bool HasExited => process.HasExited;

    /// <summary>Standard output so far.</summary>
    public string Output => Read(output);

    /// <summary>Standard error so far.</summary>
    public string Log => Read(error);

    public static async Task<ProcessResult> RunAsync(
        ProcessStartInfo start,
        string? input = null,
        TimeSpan? timeout = null
    )
    {
        await using ChildProcess child = new(start, input);
        return await child.WaitForExitAsync(timeout);
    }

    /// <summary>The standard output of a program that must succeed.</summary>
    public static async Task<string> OutputAsync(ProcessStartInfo start, TimeSpan? timeout = null) =>
        await RunAsync(start, timeout: timeout) switch
        {
            { ExitCode: 0 } done => done.Output,
            var failed => throw new InvalidOperationException($"{start.FileName} failed: {failed.Error}"),
        };

    public async Task<ProcessResult> WaitForExitAsync(TimeSpan? timeout = null)
    {
        await Task.WhenAll(process.WaitForExitAsync(), pipes).WaitAsync(timeout ?? Wait.Timeout);
        return new(process.ExitCode, Output, Log);
    }

    /// <summary>Waits until standard error matches the pattern. It fails at once if the process ends first.</summary>
    public async Task<Match> WaitForLogAsync(string pattern)
    {
        await Wait.UntilAsync(() => pipes.IsCompleted || Regex.IsMatch(Log, pattern), $"a log line like '{pattern}'");
        return Regex.Match(Log, pattern) is { Success: true } match
            ? match
            : throw new InvalidOperationException($"The process ended without a log line like '{pattern}':\n{Log}");
    }

    /// <summary>Sends a signal by name, such as INT, STOP or CONT.</summary>
    public async Task SignalAsync(string signal)
    {
        using Process kill = Process.Start(
            "/bin/sh",
            ["-c", "kill -s \"$0\" \"$1\"", signal, Id.ToString(CultureInfo.InvariantCulture)]
        );
        await kill.WaitForExitAsync();
    }

    /// <summary>Sends SIGTERM, and returns the exit code.</summary>
    public async Task<int> TerminateAsync()
    {
        await SignalAsync("TERM");
        return (await WaitForExitAsync()).ExitCode;
    }

    /// <summary>Sends SIGKILL, to this process alone.</summary>
    public async Task KillAsync()
    {
        process.Kill();
        await process.WaitForExitAsync();
    }

    public virtual async ValueTask DisposeAsync()
    {
        if (disposed)
        {
            return;
        }

        disposed = true;
        await KillAsync();
        string log = Log;
        TestContext.Current.TestOutputHelper?.WriteLine(
            $"--- {Path.GetFileName(process.StartInfo.FileName)} {string.Join(' ', process.StartInfo.ArgumentList)}\n"
                + log[Math.Max(0, log.Length - 20_000)..]
        );
        process.Dispose();
        GC.SuppressFinalize(this);
    }

    private static string Read(StringBuilder text)
    {
        lock (text)
        {
            return text.ToString();
        }
    }

    private static async Task CopyAsync(StreamReader from, StringBuilder to)
    {
        char[] buffer = new char[8192];
        while (await from.ReadAsync(buffer) is > 0 and int length)
        {
            lock (to)
            {
                to.Append(buffer, 0, length);
            }
        }
    }

    private async Task FeedAsync(string? input)
    {
        try
        {
            await using Stream pipe = process.StandardInput.BaseStream;
            await pipe.WriteAsync(Encoding.UTF8.GetBytes(input ?? ""));
        }
        catch (IOException)
        {
            // A program may end without reading its input.
        }
    }
}
