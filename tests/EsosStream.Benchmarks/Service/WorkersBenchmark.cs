using System.Text.RegularExpressions;
using EsosStream.Testing;

namespace EsosStream.Benchmarks.Service;

/// <summary>Ingest with several workers on one PostgreSQL.</summary>
internal static partial class WorkersBenchmark
{
    private static readonly int Round = Size.Of(400_000);

    public static async Task RunAsync()
    {
        (double Rate, ProcessorTime Cost)? alone = null;
        foreach (int count in (int[])[1, 2, 4])
        {
            (double rate, ProcessorTime cost) = await MeasureAsync(count);
            alone ??= (rate, cost);
            Console.WriteLine(
                $"{count} workers: {rate:N0} events/s, {rate / alone.Value.Rate:F2} of one; processor time an event "
                    + $"{cost.Workers:F1} µs in workers and {cost.Database:F1} µs in the database, "
                    + $"{cost.Total / alone.Value.Cost.Total:F2} of one"
            );
        }
    }

    // Each on a new database: while workers join, an analysis of the events so far would begin, and be timed too.
    private static async Task<(double Rate, ProcessorTime Cost)> MeasureAsync(int workers)
    {
        // Under the classic protocol, each rebalance of the in-process broker takes a whole session.
        await using Rig rig = await Rig.StartWithAsync(
            ["name: plant, components: [a, b, c, d], failsAt: 3"],
            partitions: 48,
            "group.protocol=consumer"
        );
        while (rig.Workers.Count < workers)
        {
            await rig.AddWorkerAsync();
        }

        var traffic = Traffic.History(10_000);
        await Wait.UntilAsync(
            async () =>
            {
                await rig.IngestAsync(traffic.Next(1000));
                string[] metrics = await Task.WhenAll(rig.Workers.Select(one => one.Http.GetStringAsync("/metrics")));
                return metrics.All(HasStored().IsMatch);
            },
            "every worker to have partitions"
        );
        double rate = await rig.SteadyRateAsync(() => traffic.Next(Round));
        return (rate, rig.Costs.TakeLast(Rig.Rounds - 1).OrderBy(cost => cost.Total).ElementAt(1));
    }

    [GeneratedRegex("""esos_events_total\{outcome="stored"\} [1-9]""")]
    private static partial Regex HasStored();
}
