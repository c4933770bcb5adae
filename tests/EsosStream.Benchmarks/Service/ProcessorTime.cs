using System.Diagnostics;
using System.Globalization;

namespace EsosStream.Benchmarks.Service;

/// <summary>Microseconds on any core.</summary>
internal readonly record struct ProcessorTime(double Workers, double Database)
{
    private const double MicrosecondsOfTick = 10_000;

    public double Total => Workers + Database;

    /// <summary>So far. The database's is read from Linux's /proc.</summary>
    public static ProcessorTime Of(IEnumerable<int> workers, IEnumerable<int> database) =>
        new(workers.Sum(OfProcess), database.Sum(WithEndedChildren));

    /// <summary>For each of some events that have been handled since.</summary>
    public ProcessorTime Since(ProcessorTime before, long events) =>
        new((Workers - before.Workers) / events, (Database - before.Database) / events);

    private static double OfProcess(int id)
    {
        using var process = Process.GetProcessById(id);
        return process.TotalProcessorTime.TotalMicroseconds;
    }

    // Fields 14 to 17 are the times of a process, and of its children that have ended.
    private static double WithEndedChildren(int id)
    {
        try
        {
            string[] fields = File.ReadAllText($"/proc/{id}/stat").Split(' ');
            return MicrosecondsOfTick * fields[13..17].Sum(ticks => long.Parse(ticks, CultureInfo.InvariantCulture));
        }
        catch (IOException)
        {
            // It has just ended, and counts for its parent.
            return 0;
        }
    }
}
