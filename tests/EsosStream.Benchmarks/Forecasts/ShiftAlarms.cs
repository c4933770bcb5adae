using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Forecasts;
using EsosStream.Monitoring.Simulation;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;
using EsosStream.Statistics.Baselines;

namespace EsosStream.Benchmarks.Forecasts;

/// <summary>
/// How often <c>HazardShift</c> fires when nothing has changed, and how soon when something has, if it is tested after
/// every failure.
/// </summary>
internal static class ShiftAlarms
{
    private const double Year = 8760;

    public static Task RunAsync()
    {
        Console.WriteLine($"{"nothing changes",-40} {"failures",9} {"alarms",7} {"per 1,000 failures",19}");
        Quiet("10 systems, 2 years", new Exponential(1e-4), systems: 10, 2 * Year, logs: 600);
        Quiet("50 systems, 10 years", new Exponential(5e-5), systems: 50, 10 * Year, logs: 25);
        Quiet("30 ageing systems, 4 years", new Weibull(2.5, 12_000), systems: 30, 4 * Year, logs: 50);
        Console.WriteLine(
            $"{"after 5 years of 50 systems",-40} {"found in a year",16} {"median failures until then",27}"
        );
        Array.ForEach([2.0, 3, 5, 10], Shifted);
        return Task.CompletedTask;
    }

    private static Fleet Pumps(Baseline baseline, double factor = 1) =>
        new Fleet("fleet", ["a", "b", "c"], 2)
        {
            Baselines = [.. Enumerable.Repeat(new BaselineSpec(baseline), 3)],
            Multipliers =
            [
                [factor, 4 * factor],
                [1, 4],
                [2, 8],
            ],
        }.InElapsedTime();

    private static FleetSimulator Log(Fleet fleet, int systems, double duration, int seed) =>
        new(fleet, systems, seed)
        {
            ObservationTime = duration,
            RepairTime = 200,
            Replace = true,
        };

    private static void Quiet(string name, Baseline baseline, int systems, double duration, int logs)
    {
        (Event Failure, string[] Raised)[] looks =
        [
            .. Enumerable
                .Range(0, logs)
                .AsParallel()
                .SelectMany(seed => Watch(Log(Pumps(baseline), systems, duration, seed).History(), Instant.Epoch)),
        ];
        int alarms = looks.Sum(look => look.Raised.Length);
        Console.WriteLine($"{name,-40} {looks.Length,9} {alarms,7} {1000.0 * alarms / looks.Length,19:F2}");
    }

    private static void Shifted(double factor)
    {
        const int Logs = 50;
        int[] delays =
        [
            .. Enumerable
                .Range(0, Logs)
                .AsParallel()
                .Select(seed =>
                {
                    FleetHistory before = Log(Pumps(new Exponential(5e-5)), 50, 5 * Year, seed).History();
                    FleetHistory after = (
                        Log(Pumps(new Exponential(5e-5), factor), 50, Year, Logs + seed) with
                        {
                            Start = before.AsOf,
                        }
                    ).History();
                    FleetHistory whole = after with
                    {
                        Systems =
                        [
                            .. before.Systems.Zip(after.Systems, (early, late) =>
                                early with
                                {
                                    Events = [.. early.Events, .. late.Events],
                                }
                            ),
                        ],
                    };
                    return Watch(whole, before.AsOf)
                            .Where(look => look.Failure.Component == 0)
                            .Index()
                            .FirstOrDefault(look => look.Item.Raised.Contains("a"), (-1, default))
                            .Index + 1;
                })
                .Where(delay => delay > 0)
                .Order(),
        ];
        Console.WriteLine(
            $"{$"one component fails {factor} times as often",-40} {100 * delays.Length / Logs,15}% "
                + $"{delays.ElementAtOrDefault(delays.Length / 2),27}"
        );
    }

    // The evidence for a shift peaks at a failure, so these are the moments at which a false alarm is likeliest.
    private static IEnumerable<(Event Failure, string[] Raised)> Watch(FleetHistory history, Instant from)
    {
        IReadOnlyList<Baseline> baselines = history.Fleet.BaselinesAt(BaselineFit.None);
        string[] firing = [];
        foreach (
            Event failure in history
                .Systems.SelectMany(system => system.Events)
                .Where(e => e.Type == EventType.Failed && e.Time > from)
                .OrderBy(e => e.Time)
        )
        {
            string[] shifted =
            [
                .. HazardShift
                    .Detect(history with { AsOf = failure.Time }, baselines, firing)
                    .Select(shift => shift.Component),
            ];
            yield return (failure, [.. shifted.Except(firing)]);
            firing = shifted;
        }
    }
}
