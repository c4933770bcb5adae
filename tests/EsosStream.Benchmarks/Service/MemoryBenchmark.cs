using System.Diagnostics;
using EsosStream.Testing;

namespace EsosStream.Benchmarks.Service;

/// <summary>
/// The worker's peak resident memory through a large load, its judgement and analysis, and the reads of a console.
/// </summary>
internal static class MemoryBenchmark
{
    private const int Rounds = 10;

    private static readonly int Systems = Size.Of(500_000);
    private static readonly int Events = 10 * Systems;

    public static async Task RunAsync()
    {
        await using Rig rig = await Rig.StartAsync("failsAt: 3");
        var traffic = Traffic.History(Systems);
        double rate = 0;
        for (int round = 0; round < Rounds; round++)
        {
            rate = await rig.IngestAsync(traffic.NextWithReadings(Events / Rounds));
        }

        double loaded = PeakMegabytes(rig);
        await rig.IdleAsync();
        await rig.Worker.GetAsync("fleets/plant/estimates");
        await rig.Worker.GetAsync("fleets/plant/systems");
        await rig.Worker.Http.GetStringAsync("/metrics");
        Console.WriteLine(
            $"{Events:N0} events and {Events / 2:N0} readings of {Systems:N0} systems: "
                + $"at most {PeakMegabytes(rig):F0} MB resident, and {loaded:F0} MB until they were stored; "
                + $"the last tenth at {rate:N0} messages/s; on disk "
                + $"{await rig.ScalarAsync<long>("SELECT pg_total_relation_size('events')") / Events} bytes an event "
                + $"and {await rig.ScalarAsync<long>("SELECT pg_total_relation_size('systems')") / Systems} a system"
        );
    }

    private static double PeakMegabytes(Rig rig)
    {
        using var worker = Process.GetProcessById(rig.Worker.Id);
        return worker.PeakWorkingSet64 / 1e6;
    }
}
