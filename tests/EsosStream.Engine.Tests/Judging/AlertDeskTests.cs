using EsosStream.Monitoring;
using EsosStream.Monitoring.Alerts;
using static EsosStream.Engine.Tests.Plant;
using static EsosStream.Monitoring.Events.EventType;

namespace EsosStream.Engine.Tests.Judging;

public sealed class AlertDeskTests
{
    [Fact]
    public async Task An_action_on_a_message_is_refused_once_the_alert_says_something_else()
    {
        await using Plant plant = await StartAsync(Examples.Tanks);
        Task<Alert?> ShelveAsync(string seen) =>
            plant.HandleAsync("x", AlertName.SystemDown, HandlingKind.Shelved, TimeSpan.FromHours(1), seen);
        Task IsRefusedAsync(string seen) => Assert.ThrowsAsync<OvertakenException>(() => ShelveAsync(seen));
        async Task<string> LatestAsync()
        {
            plant.Now += TimeSpan.FromMinutes(1);
            await plant.JudgeAsync();
            return (await plant.FiringAsync()).Single(alert => alert.System == "x").Id;
        }

        await plant.SendAsync([.. plant.Losing("x", 90, "a", "b"), .. plant.Losing("y", 90, "a", "b")]);
        string seen = await LatestAsync();
        await IsRefusedAsync((await plant.HistoryAsync("y"))[0].Id);
        await IsRefusedAsync("no\0id");

        await plant.SendAsync(plant.Event("x", 91, Repaired, "a"));
        await LatestAsync();
        await plant.SendAsync(plant.Event("x", 92, Failed, "a"));
        string anew = await LatestAsync();
        await IsRefusedAsync(seen);

        await plant.SendAsync(plant.Event("x", 93, Failed, "c"));
        string worse = await LatestAsync();
        await IsRefusedAsync(anew);

        Assert.NotNull(await ShelveAsync(worse));
        await IsRefusedAsync(worse);
    }
}
