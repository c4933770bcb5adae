using EsosStream.Engine.Tests.Judging;
using EsosStream.Monitoring.Alerts;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Testing;
using Microsoft.Extensions.Logging.Abstractions;
using static EsosStream.Engine.Tests.Plant;
using static EsosStream.Monitoring.Events.EventType;

namespace EsosStream.Engine.Tests;

/// <summary>The plant stands for another process, which leaves work in the database and tells the worker nothing.</summary>
public sealed class LookoutTests
{
    private const double Second = 1 / 3600.0;

    // The first fleet's turn comes last, and among so many too late for any wait here.
    private static readonly Fleet[] Idle =
    [
        .. Enumerable.Range(0, 50).Select(i => new Fleet($"unused-{i}", ["a"], failsAt: 1)),
    ];

    [Fact]
    public Task A_resting_worker_takes_up_old_events_planned_work_and_shelvings() =>
        BesideWorkerAsync(
            Examples.Tanks with
            {
                Alerts = Examples.Tanks.Alerts with { Settle = TimeSpan.FromSeconds(1) },
            },
            async plant =>
            {
                await plant.SendAsync([.. plant.Losing("old", 90, "a", "b")]);
                await FiresAsync(plant, "old SystemDown Critical");
                await AnalysedAsync(plant);

                await plant.HandleAsync("old", AlertName.SystemDown, HandlingKind.Shelved, TimeSpan.FromSeconds(1));
                await Wait.UntilAsync(
                    async () => (await plant.FiringAsync())[0].Handling is null,
                    "the shelving to end"
                );

                double now = HourNow(plant);
                await plant.SendAsync([
                    plant.Event("old", now, Repaired, "a"),
                    plant.Event("old", now, Repaired, "b"),
                    .. plant.Losing("new", now, "a"),
                    plant.DueBack("new", "b", now + (2 * Second), now + 1),
                ]);
                await FiresAsync(plant, "new SystemDown Critical");
            }
        );

    [Fact]
    public Task A_resting_worker_ends_the_wait_of_a_risk_and_notices_silence_and_its_end() =>
        BesideWorkerAsync(
            Examples.Lamps.Alike() with
            {
                Alerts = Examples.Lamps.Alerts with
                {
                    For = TimeSpan.FromSeconds(5),
                    Silence = TimeSpan.FromSeconds(3),
                },
            },
            async plant =>
            {
                // Twenty failures in two hours.
                double now = HourNow(plant);
                await plant.SendAsync(
                    Enumerable
                        .Range(1, 20)
                        .SelectMany(
                            _ => (EventType[])[Failed, Repaired],
                            (i, type) => plant.Event("x", now - (0.1 * i), type, "bulb")
                        )
                );
                await FiresAsync(plant, " FeedSilent Critical, x SystemAtRisk Critical");

                await plant.SendAsync(plant.Event("", HourNow(plant), Heartbeat));
                Alert silent = (await plant.HistoryAsync()).First(alert => alert.Name == AlertName.FeedSilent);
                await Wait.UntilAsync(
                    async () =>
                        (await plant.HistoryAsync()).Any(alert =>
                            alert.Status == AlertStatus.Resolved && alert.StartsAt == silent.StartsAt
                        ),
                    "the silence to end"
                );
            }
        );

    private static async Task BesideWorkerAsync(Fleet fleet, Func<Plant, Task> test)
    {
        await using Plant plant = await StartAsync([fleet, .. Idle]);
        await using var worker = new Worker(
            new(plant.Store.Catalog, plant.Connection, Kafka: null),
            NullLogger<Worker>.Instance,
            TimeProvider.System
        );
        using var stop = new CancellationTokenSource();
        Task running = worker.RunAsync(stop.Token);
        try
        {
            await worker.Status.SetUp;
            await AnalysedAsync(plant);
            HourNow(plant);
            await test(plant);
        }
        finally
        {
            await stop.CancelAsync();
            await running;
        }
    }

    /// <summary>Sets the plant's clock to the worker's.</summary>
    private static double HourNow(Plant plant) => ((plant.Now = DateTimeOffset.UtcNow) - Start).TotalHours;

    private static Task AnalysedAsync(Plant plant) =>
        Wait.UntilAsync(
            async () =>
                await plant.CountAsync("analyses a JOIN fleets f ON f.id = fleet_id AND f.revision = a.revision")
                > Idle.Length,
            "every fleet to be analysed"
        );

    private static Task<string> FiresAsync(Plant plant, string alerts) =>
        Wait.ForAsync(
            async () => Show((await plant.FiringAsync()).OrderBy(alert => alert.System, StringComparer.Ordinal)),
            firing => firing == alerts,
            alerts
        );
}
