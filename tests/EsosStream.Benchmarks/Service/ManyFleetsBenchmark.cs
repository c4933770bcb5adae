using System.Diagnostics;
using EsosStream.Testing;

namespace EsosStream.Benchmarks.Service;

/// <summary>Fleets of ten systems in which nothing happens: what they cost at rest, and in the answers that span them all.</summary>
internal static class ManyFleetsBenchmark
{
    private const int Systems = 10;
    private const int EventsPerFleet = 200;
    private const int Requests = 12;

    private static readonly TimeSpan Rest = TimeSpan.FromSeconds(40);

    public static async Task RunAsync()
    {
        (double plan, double metrics) = await MeasureAsync(30);
        (double manyPlan, double manyMetrics) = await MeasureAsync(300);
        Console.WriteLine(
            $"ten times the fleets: /plan {manyPlan / plan:F1} times, /metrics {manyMetrics / metrics:F1} times"
        );
    }

    private static async Task<(double Plan, double Metrics)> MeasureAsync(int fleets)
    {
        string[] names = [.. Enumerable.Range(0, fleets).Select(fleet => $"fleet-{fleet}")];
        await using Rig rig = await Rig.StartWithAsync(
            names.Select(name => $"name: {name}, components: [a, b, c, d], failsAt: 3"),
            partitions: 4
        );
        await rig.Worker.PostEventsAsync(names.SelectMany(YearOf));
        await rig.IdleAsync();
        await rig.UntilAsync(
            $"SELECT count(*) = {fleets} FROM analyses a JOIN fleets f ON f.id = fleet_id AND f.revision = a.revision"
        );

        // The last sweeps end, and PostgreSQL's counters, which lag by up to ten seconds, catch up.
        await Task.Delay(TimeSpan.FromSeconds(15));
        long before = await TransactionsAsync(rig);
        TimeSpan spent = SpentBy(rig.Worker);
        var watch = Stopwatch.StartNew();
        await Task.Delay(Rest);
        double rate = (await TransactionsAsync(rig) - before) / watch.Elapsed.TotalSeconds;
        double load = (SpentBy(rig.Worker) - spent) / watch.Elapsed;
        Console.WriteLine($"{fleets} fleets at rest: {rate:F1} transactions a second, and {load:P1} of a core");
        return (await CostAsync(rig, "/api/v1/plan"), await CostAsync(rig, "/metrics"));
    }

    private static IEnumerable<string> YearOf(string fleet, int seed)
    {
        TimeSpan step = TimeSpan.FromDays(365) / EventsPerFleet;
        return new Traffic(Systems, DateTime.UtcNow.AddDays(-366), step, seed)
            .Next(EventsPerFleet)
            .Select(e => e.Json.Replace("\"plant\"", $"\"{fleet}\"", StringComparison.Ordinal));
    }

    /// <summary>The worker's mean processor time, in milliseconds, for requests a second apart, once a few have warmed it up.</summary>
    private static async Task<double> CostAsync(Rig rig, string route)
    {
        List<double> costs = [];
        while (costs.Count < Requests)
        {
            await Task.Delay(TimeSpan.FromSeconds(1));
            TimeSpan before = SpentBy(rig.Worker);
            await rig.Worker.Http.GetByteArrayAsync(route);
            costs.Add((SpentBy(rig.Worker) - before).TotalMilliseconds);
        }

        double mean = costs.Skip(Requests / 3).Average();
        Console.WriteLine($"  {route}: {mean:F0} processor ms, and {costs[0]:F0} the first time");
        return mean;
    }

    private static Task<long> TransactionsAsync(Rig rig) =>
        rig.ScalarAsync<long>(
            "SELECT xact_commit + xact_rollback FROM pg_stat_database WHERE datname = current_database()"
        );

    private static TimeSpan SpentBy(EsosProcess worker)
    {
        using var process = Process.GetProcessById(worker.Id);
        return process.TotalProcessorTime;
    }
}
