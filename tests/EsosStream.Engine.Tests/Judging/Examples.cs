using EsosStream.Engine.Judging;
using EsosStream.Monitoring.Alerts;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Storage.Alerts;
using static EsosStream.Monitoring.Events.EventType;

namespace EsosStream.Engine.Tests.Judging;

/// <summary>Fleets whose alerts can be worked out by hand. They wait for no old events.</summary>
internal static class Examples
{
    /// <summary>No risk reaches its thresholds, which leaves the alerts about states.</summary>
    public static Fleet Tanks { get; } =
        new("tanks", ["a", "b", "c"], failsAt: 2)
        {
            Alerts = new()
            {
                Flapping = TimeSpan.Zero,
                Settle = TimeSpan.Zero,
                Warning = 2,
                Critical = 2,
            },
        };

    /// <summary>One component, so that risk is 1 - exp(-rate * 1 hour).</summary>
    public static Fleet Lamps { get; } =
        new("lamps", ["bulb"], failsAt: 1)
        {
            Alerts = new()
            {
                Flapping = TimeSpan.Zero,
                Settle = TimeSpan.Zero,
                Horizon = 1,
                Warning = 0.05,
                Critical = 0.2,
            },
        };

    /// <summary>The paper's model, in which all systems in one state have one risk.</summary>
    public static Fleet Alike(this Fleet fleet) => fleet with { Effects = new() { Kinds = EffectKinds.None } };

    public static Fleet Settling(this Fleet fleet) =>
        fleet with
        {
            Alerts = fleet.Alerts with { Settle = TimeSpan.FromMinutes(1) },
        };

    public static Fleet Waiting(this Fleet fleet, TimeSpan wait) =>
        fleet with
        {
            Alerts = fleet.Alerts with { For = wait },
        };

    /// <summary>A lamp that runs from hour 0, with failures up to the last hour that are repaired at once.</summary>
    public static IEnumerable<FleetEvent> Busy(this Plant plant, string system, int failures, double lastHour = 99)
    {
        yield return plant.Event(system, 0, Started);
        for (int i = 1; i <= failures; i++)
        {
            yield return plant.Event(system, lastHour * i / failures, Failed, "bulb");
            yield return plant.Event(system, lastHour * i / failures, Repaired, "bulb");
        }
    }

    /// <summary>A tank that runs from hour 0, and loses these components at this hour.</summary>
    public static IEnumerable<FleetEvent> Losing(
        this Plant plant,
        string system,
        double hour,
        params string[] components
    ) =>
        components
            .Select(component => plant.Event(system, hour, Failed, component))
            .Prepend(plant.Event(system, 0, Started));

    /// <summary>A job whose component stays out until it is reported back.</summary>
    public static FleetEvent DueBack(this Plant plant, string system, string component, double from, double due)
    {
        FleetEvent removal = plant.Event(system, from, Removed, component);
        return removal with { Event = removal.Event with { Until = Plant.At(due) } };
    }

    /// <summary>Sets the clock, lets the timers and the lanes catch up, and returns the messages.</summary>
    public static async Task<List<Alert>> AtHourAsync(this Plant plant, double hour)
    {
        plant.Now = Plant.At(hour).ToUtc();
        await new Timers(plant.Store, plant.Ingestor, new(plant.Store, plant), plant).StepAsync(default);
        return await plant.JudgeAsync();
    }

    public static async Task<IReadOnlyList<Alert>> FiringAsync(this Plant plant) =>
        (await plant.Database.ReadAsync(snapshot => new AlertList().FiringAsync(snapshot, null, 1000), default)).Items;

    /// <summary>Null if it is not firing.</summary>
    public static Task<Alert?> HandleAsync(
        this Plant plant,
        string? system,
        AlertName name,
        HandlingKind? kind,
        TimeSpan? length = null,
        string? seen = null
    ) =>
        new AlertDesk(plant.Store, plant).HandleAsync(
            new(plant.Fleet, system, name, null) { Seen = seen },
            kind,
            length,
            "Ann",
            null,
            default
        );
}
