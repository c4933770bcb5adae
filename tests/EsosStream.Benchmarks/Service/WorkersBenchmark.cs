using System.Text.RegularExpressions;
using EsosStream.Testing;

namespace EsosStream.Benchmarks.Service;

/// <summary>Ingest with several workers on one PostgreSQL.</summary>
internal static partial class WorkersBenchmark
{
    private const int Round = 400_000;

    public static async Task RunAsync()
    {
        // Under the classic protocol, each rebalance of the in-process broker takes a whole session.
        await using Rig rig = await Rig.StartWithAsync(
            ["name: plant, components: [a, b, c, d], failsAt: 3"],
            partitions: 48,
            "group.protocol=consumer"
        );
        var traffic = Traffic.History(10_000);
        double? alone = null;
        foreach (int count in (int[])[1, 2, 4])
        {
            while (rig.Workers.Count < count)
            {
                await rig.AddWorkerAsync();
            }

            await Wait.UntilAsync(
                async () =>
                {
                    await rig.IngestAsync(traffic.Next(1000));
                    return (
                        await Task.WhenAll(rig.Workers.Select(worker => worker.Http.GetStringAsync("/metrics")))
                    ).All(HasStored().IsMatch);
                },
                "every worker to have partitions"
            );
            await rig.IngestAsync(traffic.Next(Round));
            double rate = await rig.IngestAsync(traffic.Next(Round));
            Console.WriteLine($"{count} workers: {rate:N0} events/s, {rate / (alone ??= rate):F2} of one");
        }
    }

    [GeneratedRegex("""esos_events_total\{outcome="stored"\} [1-9]""")]
    private static partial Regex HasStored();
}
