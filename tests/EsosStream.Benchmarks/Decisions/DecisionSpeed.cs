using System.Diagnostics;
using EsosStream.Benchmarks.Service;
using EsosStream.Messaging.Kafka;
using EsosStream.Testing;

namespace EsosStream.Benchmarks.Decisions;

/// <summary>A what-if and the plan among 100,000 systems, and what asking for the plan does to alerts.</summary>
internal static class DecisionSpeed
{
    private const int Systems = 100_000;
    private const int PerSecond = 10;

    public static async Task RunAsync()
    {
        await MeasureAsync("constant hazards", "failsAt: 3");
        await MeasureAsync("ageing", "failsAt: 3, baseline: {family: weibull, shape: 1.5}");
    }

    private static async Task MeasureAsync(string kind, string fleet)
    {
        await using Rig rig = await Rig.StartAsync(fleet);
        var traffic = new Traffic(Systems, DateTime.UtcNow.AddSeconds(-30 * 5 * Systems), TimeSpan.FromSeconds(30));
        await rig.IngestAsync([
            .. Enumerable.Range(0, Systems).Select(system => traffic.For(system, DateTime.UtcNow.AddYears(-1))),
            .. traffic.Next(4 * Systems),
        ]);
        await rig.IdleAsync();

        Console.WriteLine(kind);
        Console.WriteLine($"  a system's page  {await TimeAsync(rig, 200, i => $"fleets/plant/systems/line-{i}")}");
        Console.WriteLine(
            $"  a what-if        {await TimeAsync(rig, 200, i => $"fleets/plant/systems/line-{i}/what-if?out=b&horizon=48h")}"
        );
        Console.WriteLine($"  the plan         {await TimeAsync(rig, 12, _ => "plan")}");
        Console.WriteLine($"  the outlook      {await TimeAsync(rig, 4, _ => "fleets/plant/outlook")}");

        using var trip = new RoundTrip(
            rig.Kafka.BootstrapServers,
            Topics.Usual.Events,
            Topics.Usual.Alerts,
            "\"SystemDown\""
        );
        Task<Delays> AlertsAsync(string name) =>
            trip.RunAsync(PerSecond, i => Down($"{name}-{i}"), i => i < 12 * PerSecond, untimed: 2 * PerSecond);
        Console.WriteLine($"  SystemDown, with nothing asked         {await AlertsAsync("alone")}");
        Task<Delays> beside = AlertsAsync("beside");
        while (!beside.IsCompleted)
        {
            await rig.Worker.GetAsync("plan");
        }

        Console.WriteLine($"  SystemDown, with plans back to back    {await beside}");
    }

    private static (string Key, string Value) Down(string system) =>
        (
            $"plant/{system}",
            string.Join(
                '\n',
                Enumerable.Range(0, 3).Select(component => Traffic.Line(system, "failed", component, DateTime.UtcNow))
            )
        );

    // The first half warms up.
    private static async Task<Delays> TimeAsync(Rig rig, int count, Func<int, string> route)
    {
        List<double> times = [];
        while (times.Count < count)
        {
            var watch = Stopwatch.StartNew();
            await rig.Worker.GetAsync(route(times.Count));
            times.Add(watch.Elapsed.TotalMilliseconds);
        }

        return new(times.Skip(count / 2));
    }
}
