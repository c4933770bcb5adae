using EsosStream.Engine.Delivery;
using EsosStream.Engine.Housekeeping;
using EsosStream.Monitoring.Alerts;
using EsosStream.Monitoring.Fleets;
using EsosStream.Storage;
using EsosStream.Storage.Alerts;
using static EsosStream.Monitoring.Events.EventType;

namespace EsosStream.Engine.Tests.Delivery;

public class OutboxTests
{
    private static readonly Fleet Tanks = new("tanks", ["a", "b"], failsAt: 2)
    {
        Alerts = new()
        {
            Flapping = TimeSpan.Zero,
            Settle = TimeSpan.Zero,
            Warning = 2,
            Critical = 2,
        },
    };

    [Fact]
    public async Task An_alert_stays_with_the_same_bytes_until_it_is_delivered()
    {
        await using Plant plant = await StartWithAlertsAsync("hook");
        List<OutgoingAlert> first = await DeliverAsync(plant, "hook", 0);

        Assert.Equal(["x Firing", "y Firing", "x Resolved"], first.Select(Show));
        Assert.Equal(
            first.Select(outgoing => outgoing.Json),
            (await DeliverAsync(plant, "hook", 2)).Select(outgoing => outgoing.Json)
        );
        Assert.Equal(first[2].Json, Assert.Single(await DeliverAsync(plant, "hook", 1)).Json);
        Assert.Empty(await DeliverAsync(plant, "hook", 0));
    }

    [Fact]
    public async Task A_dead_destinations_backlog_stays_bounded_and_keeps_the_last_word_on_each_alert()
    {
        await using Plant plant = await StartWithAlertsAsync("dead");
        await Sender.RegisterAsync(plant.Database, ["slow"], default);
        for (int hour = 3; hour < 23; hour++)
        {
            await plant.SendAsync(plant.Event("z", hour, hour % 2 == 1 ? Removed : Repaired, "a"));
            await plant.JudgeAsync();
        }

        await DeliverAsync(plant, "dead", 0, problem: "connection refused");
        var retention = new Retention(TimeSpan.FromDays(30)) { MostUndelivered = 4 };

        // Of 3 + 20 messages the newest four stay, and the last of x and of y.
        Assert.Equal([("dead", 17)], await retention.TrimBacklogsAsync(plant.Database, default));
        Assert.Equal(
            [("dead", 6, 17), ("slow", 21, 0)],
            (await plant.Overview.BacklogsAsync(default)).Select(backlog =>
                (backlog.Destination, backlog.Pending, backlog.Skipped)
            )
        );
        Assert.Equal(
            ["y Firing", "x Resolved", "z Firing", "z Resolved", "z Firing", "z Resolved"],
            (await DeliverAsync(plant, "dead", 0, problem: "connection refused")).Select(Show)
        );

        await plant.ExecuteAsync("UPDATE messages SET at = at - interval '31 days'");
        await retention.TrimBacklogsAsync(plant.Database, default);
        Assert.Equal(["y Firing", "x Resolved", "z Resolved"], (await DeliverAsync(plant, "dead", 3)).Select(Show));
    }

    [Fact]
    public async Task A_new_destination_starts_with_what_is_firing()
    {
        await using Plant plant = await StartWithAlertsAsync("hook");

        await Sender.RegisterAsync(plant.Database, ["hook", "new"], default);

        Assert.Equal(["y Firing"], (await DeliverAsync(plant, "new", 1)).Select(Show));
        Assert.Equal(3, await plant.CountAsync("outbox"));
    }

    [Fact]
    public async Task A_resend_never_overtakes_what_still_waits()
    {
        await using Plant plant = await StartWithAlertsAsync("hook");

        async Task<string[]> ResendsAsync()
        {
            await using Transaction snapshot = await plant.Database.SnapshotAsync(default);
            var outbox = new Outbox(snapshot, "hook");
            List<long> again = await outbox.DeliveredLatestAsync(TimeSpan.FromMinutes(5));
            return [.. (await outbox.ReadAsync([.. again])).Select(Show)];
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
        await Sender.RegisterAsync(plant.Database, [destination], default);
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

    /// <summary>Returns what waited before the first so many were delivered.</summary>
    private static async Task<List<OutgoingAlert>> DeliverAsync(
        Plant plant,
        string destination,
        int done,
        string? problem = null
    )
    {
        await using Transaction transaction = await plant.Database.WriteAsync(default);
        var outbox = new Outbox(transaction, destination);
        List<OutgoingAlert> alerts = await outbox.OldestAsync(10);
        outbox.NoteAttempt(alerts.Take(done), problem);
        await transaction.CommitAsync();
        return alerts;
    }
}
