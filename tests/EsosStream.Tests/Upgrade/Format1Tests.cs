using System.Text.Json;
using EsosStream.Testing;
using EsosStream.Tests.Api;

namespace EsosStream.Tests.Upgrade;

/// <summary>The database of the first release, 5dc0e61, which had its events over HTTP and Kafka.</summary>
public sealed class Format1Tests() : UpgradeTests("Format1", "pumps", "fans", "belts")
{
    private const long StoredEvents = 212;
    private const long RejectedEvents = 3;

    [Fact]
    public async Task It_opens_with_all_that_it_held_and_gains_its_effects_by_itself()
    {
        await AssertWholeAsync();

        JsonElement estimates = await Wait.ForAsync(
            () => Service.GetAsync("fleets/pumps/estimates"),
            answer =>
                answer.TryGetProperty("effects", out JsonElement effects) && effects.ValueKind != JsonValueKind.Null,
            "the effects to be fitted"
        );
        JsonElement[] systems = (await Service.GetAsync("fleets/pumps/systems")).Each("items");

        Assert.True(estimates.GetProperty("effects").GetProperty("loadSharing").Number("ratio") > 0);
        Assert.Equal(
            Failures(Released("fleets/pumps/estimates")),
            systems.Sum(system => system.GetProperty("record").Number("failures"))
        );
    }

    [Fact]
    public async Task New_and_late_events_go_on_from_there()
    {
        JsonElement repeats = await Service.PostEventsAsync(
            Event("pumps", "unit-2", "failed", "pump-2", "2025-06-13T03:00:00Z"),
            // Its retraction came first, and is all that is stored of it.
            Event("pumps", "unit-6", "failed", "pump-3", "2025-06-13T11:00:00Z")
        );
        Assert.Equal(0, repeats.Number("stored"));
        Assert.Equal(2, repeats.Number("repeated"));

        await Service.PostEventsAsync(
            Event("pumps", "unit-2", "failed", "pump-1", "2025-06-16T17:00:00Z"),
            Event("belts", "line-2", "failed", "left", "2025-06-16T17:00:00Z"),
            // Late: hall-1 had this fan back before it lost the next, so it never went down.
            Event("fans", "hall-1", "replaced", "fan-1", "2025-06-13T00:00:00Z")
        );
        await Service.CaughtUpAsync(StoredEvents + 3, RejectedEvents);

        await FiringAsync("SystemDown", "belts/line-1", "belts/line-2", "pumps/unit-1", "pumps/unit-2");

        // The alert that resolves is the one that the release raised.
        JsonElement raised = Released("alerts").Each("items").Single(alert => IsSystemDown(alert, "hall-1"));
        JsonElement history = await Service.GetAsync("alerts?history=true&fleet=fans");
        JsonElement resolved = history.Each("items").First(alert => IsSystemDown(alert, "hall-1"));
        Assert.Equal("resolved", resolved.Text("status"));
        Assert.Equal(raised.Text("startsAt"), resolved.Text("startsAt"));

        foreach ((string fleet, int added) in new[] { ("pumps", 1), ("belts", 1), ("fans", 0) })
        {
            JsonElement estimates = await Service.GetAsync($"fleets/{fleet}/estimates");
            Assert.Equal(Failures(Released($"fleets/{fleet}/estimates")) + added, Failures(estimates));
        }

        await AssertVerifiedAsync();
    }

    private static string Event(string fleet, string system, string type, string component, string time) =>
        JsonSerializer.Serialize(
            new
            {
                fleet,
                system,
                type,
                component,
                time,
            }
        );

    private static bool IsSystemDown(JsonElement alert, string system) =>
        alert.Text("alert") == "SystemDown" && alert.Text("system") == system;
}
