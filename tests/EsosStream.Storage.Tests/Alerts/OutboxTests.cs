using EsosStream.Monitoring.Alerts;
using EsosStream.Monitoring.Fleets;
using EsosStream.Storage.Alerts;
using static EsosStream.Monitoring.Events.EventType;

namespace EsosStream.Storage.Tests.Alerts;

public class OutboxTests
{
    private static readonly Fleet Tanks = new("tanks", ["a", "b"], failsAt: 2)
    {
        Alerts = new()
        {
            Settle = TimeSpan.Zero,
            Warning = 2,
            Critical = 2,
        },
    };

    [Fact]
    public async Task An_alert_stays_under_the_same_id_until_it_is_delivered_and_one_worker_sends_at_a_time()
    {
        await using Plant plant = await StartWithAlertsAsync("hook");
        IReadOnlyList<OutgoingAlert> first;
        await using (Outbox crashed = (await Outbox.TryOpenAsync(plant.Database, "hook", default))!)
        {
            first = await crashed.NextAsync(10);
            Assert.Null(await Outbox.TryOpenAsync(plant.Database, "hook", default));
        }

        Assert.Equal(["x Firing", "y Firing", "x Resolved"], first.Select(Show));
        Assert.Equal(
            first.Select(outgoing => outgoing.Json),
            (await DeliverAsync(plant, "hook", 2)).Select(outgoing => outgoing.Json)
        );
        Assert.Equal(first[2].Json, Assert.Single(await DeliverAsync(plant, "hook", 1)).Json);
        Assert.Empty(await DeliverAsync(plant, "hook", 0));
    }

    [Fact]
    public async Task A_new_destination_starts_with_what_is_firing()
    {
        await using Plant plant = await StartWithAlertsAsync("hook");

        await Outbox.RegisterAsync(plant.Database, ["hook", "new"], default);

        Assert.Equal(["y Firing"], (await DeliverAsync(plant, "new", 1)).Select(Show));
        Assert.Equal(3, await plant.CountAsync("outbox"));
    }

    [Fact]
    public async Task A_resend_never_overtakes_what_still_waits()
    {
        await using Plant plant = await StartWithAlertsAsync("hook");

        async Task<string[]> ResendsAsync()
        {
            await using Outbox outbox = (await Outbox.TryOpenAsync(plant.Database, "hook", default))!;
            return
            [
                .. (await outbox.ResendsAsync(TimeSpan.Zero, 10).ToListAsync())
                    .SelectMany(alerts => alerts)
                    .Select(Show),
            ];
        }

        await DeliverAsync(plant, "hook", 2);
        Assert.Equal(["y Firing"], await ResendsAsync());
        await DeliverAsync(plant, "hook", 1);
        Assert.Equal(["y Firing", "x Resolved"], await ResendsAsync());
    }

    private static string Show(OutgoingAlert outgoing) => $"{outgoing.Alert.System} {outgoing.Alert.Status}";

    private static async Task<Plant> StartWithAlertsAsync(string destination)
    {
        Plant plant = await Plant.StartAsync(Tanks);
        plant.Now = DateTimeOffset.UtcNow;
        await Outbox.RegisterAsync(plant.Database, [destination], default);
        foreach (
            var e in new[]
            {
                plant.Event("x", 1, Removed, "a"),
                plant.Event("y", 1, Removed, "a"),
                plant.Event("x", 2, Repaired, "a"),
            }
        )
        {
            await plant.SendAsync(e);
            await plant.JudgeAsync();
        }

        return plant;
    }

    private static async Task<IReadOnlyList<OutgoingAlert>> DeliverAsync(Plant plant, string destination, int done)
    {
        await using Outbox outbox = (await Outbox.TryOpenAsync(plant.Database, destination, default))!;
        IReadOnlyList<OutgoingAlert> alerts = await outbox.NextAsync(10);
        await outbox.FinishAsync(done, null);
        return alerts;
    }
}
