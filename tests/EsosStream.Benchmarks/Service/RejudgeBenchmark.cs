using System.Diagnostics;
using EsosStream.Engine.Fleets;
using EsosStream.Engine.Judging;
using EsosStream.Monitoring.Fleets;
using EsosStream.Storage;
using EsosStream.Testing;

namespace EsosStream.Benchmarks.Service;

/// <summary>Judging a whole fleet again after its estimates have moved.</summary>
internal static class RejudgeBenchmark
{
    public static async Task AlikeAsync()
    {
        await ConstantAsync(1000);
        (double few, double many) = (await ConstantAsync(1000), await ConstantAsync(100_000));
        Console.WriteLine(
            $"alike systems, five states: 1,000 systems in {few:F1} ms, 100,000 in {many:F1} ms: {many / few:F2} times"
        );
    }

    public static async Task RunAsync()
    {
        await using Rig rig = await LoadAsync(
            "failsAt: 3, clock: event, baseline: {family: weibull, shape: 1.5}, alerts: {horizon: 1, settle: 0}",
            100_000
        );
        List<double> posts = [await PostAsync(rig, 0)];
        await rig.UntilAsync("SELECT EXISTS (SELECT FROM changes WHERE kind = 2)");
        var sweep = Stopwatch.StartNew();
        using var pace = new PeriodicTimer(TimeSpan.FromMilliseconds(50));
        while (
            await rig.ScalarAsync<bool>("SELECT EXISTS (SELECT FROM changes WHERE kind = 2)")
            && await pace.WaitForNextTickAsync()
        )
        {
            posts.Add(await PostAsync(rig, posts.Count));
        }

        Console.WriteLine(
            $"100,000 ageing systems in {sweep.Elapsed.TotalSeconds:F1} s, while {posts.Count - 1} events were each stored "
                + $"in a median {posts.Skip(1).Order().ElementAt((posts.Count - 1) / 2):F0} ms, and at most {posts.Skip(1).Max():F0} ms"
        );
    }

    private static async Task<Rig> LoadAsync(string fleet, int systems)
    {
        Rig rig = await Rig.StartAsync(fleet);
        var traffic = Traffic.History(systems);
        await rig.IngestAsync([
            .. Enumerable
                .Range(0, systems)
                .Select(system => traffic.For(system, new(2014, 1, 1, 0, 0, 0, DateTimeKind.Utc))),
            .. traffic.Next(2 * systems),
        ]);
        await rig.IdleAsync();
        return rig;
    }

    private static async Task<double> PostAsync(Rig rig, int number)
    {
        var watch = Stopwatch.StartNew();
        await rig.Worker.PostEventsAsync(
            Traffic.Line($"new-{number}", "started", -1, new(2015, 6, 1, 0, 0, 0, DateTimeKind.Utc))
        );
        return watch.Elapsed.TotalMilliseconds;
    }

    // The median for a risk lane that has no model yet: statistics, posterior, and every state against its thresholds.
    private static async Task<double> ConstantAsync(int systems)
    {
        await using Rig rig = await LoadAsync("failsAt: 3, effects: none, alerts: {horizon: 1}", systems);
        await rig.Worker.TerminateAsync();
        await using var database = new Database(rig.Database);
        var store = new FleetStore(database, rig.Fleets);
        Fleet fleet = store.Fleets[0];
        TimeProvider clock = TimeProvider.System;
        List<double> times = [];
        while (times.Count < 41)
        {
            using var live = new LiveModel(store, fleet, clock);
            var backfills = new BackfillWatch(store, fleet, _ => Task.FromResult(false), clock);
            var lane = new RiskLane(database, new(store, fleet, clock), live, backfills, clock);
            var watch = Stopwatch.StartNew();
            RiskStep step;
            do
            {
                step = await lane.StepAsync(CancellationToken.None);
            } while (step != RiskStep.Rest);

            times.Add(watch.Elapsed.TotalMilliseconds);
        }

        return times.Order().ElementAt(20);
    }
}
