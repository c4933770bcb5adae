using System.Diagnostics;
using EsosStream.Testing;

namespace EsosStream.Benchmarks.Service;

/// <summary>
/// The worker's peak resident memory through a large load, its judgement and analysis, and the reads of a console.
/// </summary>
internal static class MemoryBenchmark
{
    private const int Systems = 500_000;
    private const int Events = 5_000_000;
    private const int Rounds = 10;

    public static async Task RunAsync()
    {
        await using Rig rig = await Rig.StartAsync("failsAt: 3");
        var traffic = Traffic.History(Systems);
        double rate = 0;
        for (int round = 0; round < Rounds; round++)
        {
            rate = await rig.IngestAsync(traffic.Next(Events / Rounds));
        }

        await rig.IdleAsync();
        await rig.Worker.GetAsync("fleets/plant/estimates");
        await rig.Worker.GetAsync("fleets/plant/systems");
        await rig.Worker.Http.GetStringAsync("/metrics");
        using var worker = Process.GetProcessById(rig.Worker.Id);
        Console.WriteLine(
            $"{Events:N0} events of {Systems:N0} systems: at most {worker.PeakWorkingSet64 / 1e6:F0} MB resident; the last tenth at {rate:N0} events/s; on disk "
                + $"{await rig.ScalarAsync<long>("SELECT pg_total_relation_size('events')") / Events} bytes an event "
                + $"and {await rig.ScalarAsync<long>("SELECT pg_total_relation_size('systems')") / Systems} a system"
        );
    }
}
