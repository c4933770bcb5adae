using System.ComponentModel;
using System.Diagnostics;
using EsosStream.Monitoring;

namespace EsosStream.Embedded;

/// <summary>Finds and runs the machine's own programs.</summary>
internal static class Programs
{
    public static IEnumerable<string> SearchPath =>
        (Environment.GetEnvironmentVariable("PATH") ?? "")
            .Split(Path.PathSeparator)
            .Concat(["/usr/bin", "/bin"])
            .Where(Path.IsPathRooted);

    public static string? Find(string name) =>
        SearchPath.Select(directory => Path.Join(directory, name)).FirstOrDefault(File.Exists);

    public static Process Start(ProcessStartInfo start)
    {
        try
        {
            return Process.Start(start)!;
        }
        catch (Win32Exception failure)
        {
            throw new FailureException($"Cannot run {start.FileName}: {failure.Message}", failure);
        }
    }

    /// <summary>Runs a short program to its end and returns what it printed.</summary>
    public static async Task<string> RunAsync(ProcessStartInfo start, CancellationToken cancellation)
    {
        start.RedirectStandardOutput = start.RedirectStandardError = true;
        using Process process = Start(start);
        Task<string> output = process.StandardOutput.ReadToEndAsync(cancellation);
        string errors = await process.StandardError.ReadToEndAsync(cancellation);
        await process.WaitForExitAsync(cancellation);
        return process.ExitCode == 0
            ? (await output).Trim()
            : throw new FailureException($"{start.FileName} failed: {errors.Trim()}");
    }
}
