using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Time;
using EsosStream.Statistics.Baselines;

namespace EsosStream.Monitoring.Tests.Timelines;

/// <summary>Designs and logs that make no sense on purpose: any type at any time, with ties and retractions.</summary>
internal static class RandomLog
{
    /// <summary>How many time units a log spans.</summary>
    public const int Units = 90;

    private static readonly Baseline[] Constant = [new Exponential(), new Exponential(2.5)];

    private static readonly Baseline[] Any =
    [
        new Exponential(0.1),
        new Weibull(0.5, 20),
        new Weibull(3, 20),
        new Pareto(4),
        new Lognormal(3, 0.8),
        new Gamma(2, 15),
    ];

    public static Fleet Fleet(Random random)
    {
        string[] components = [.. Enumerable.Range(0, random.Next(1, 6)).Select(index => $"c{index}")];
        Baseline[] baselines = random.GetItems(random.Next(2) == 0 ? Constant : Any, components.Length);
        var fleet = new Fleet("random", components, random.Next(1, components.Length + 1))
        {
            TimeUnit = random.GetItems(Enum.GetValues<TimeUnit>(), 1)[0],
            Baselines = [.. baselines.Select(baseline => new BaselineSpec(baseline))],
        };
        fleet = fleet with { CountFrom = random.Next(4) == 0 ? At(fleet, random.Next(60)) : null };
        HashSet<string> listed = ["s0", "silent"];
        return random.Next(4) switch
        {
            0 => fleet,
            1 => fleet.InElapsedTime(),
            2 => fleet with { Since = At(fleet, random.Next(30)) },
            _ => fleet with { Since = At(fleet, random.Next(30)), Systems = listed },
        };
    }

    /// <summary>In no order. In half of the logs, many events share an instant.</summary>
    public static List<FleetEvent> Events(Random random, Fleet fleet, int count, int systems)
    {
        int instants = random.Next(2) == 0 ? random.GetItems([3, 9, 30, Units], 1)[0] : 1_000_000;
        List<FleetEvent> events = [];
        while (events.Count < count)
        {
            FleetEvent fresh = Event(
                random,
                fleet,
                At(fleet, (double)Units * random.Next(instants) / instants),
                systems
            );
            FleetEvent earlier = events.Count > 0 ? events[random.Next(events.Count)] : fresh;
            events.Add(
                random.Next(12) switch
                {
                    0 => earlier,
                    1 => Retracted(earlier),
                    2 => Retracted(fresh),
                    _ => fresh,
                }
            );
        }

        events = random.Next(2) == 0 ? Testing.RandomOutages.Add(random, events) : events;
        return [.. events.OrderBy(_ => random.Next())];
    }

    /// <summary>So many time units into the log.</summary>
    public static Instant At(Fleet fleet, double units) =>
        fleet.Elapsed ? new(units) : new(1.7e15 + Math.Round(fleet.DurationOf(units).Ticks));

    private static FleetEvent Retracted(FleetEvent sent) => sent with { Event = sent.Event with { Retracted = true } };

    private static FleetEvent Event(Random random, Fleet fleet, Instant time, int systems)
    {
        // Failures are four times as likely as any other type.
        var type = (EventType)Math.Max(0, random.Next(-3, 8));
        string system = $"s{random.Next(systems)}";
        return type switch
        {
            EventType.Heartbeat => new(fleet, "", new(time, type)),
            EventType.Started => new(fleet, system, new(time, type, Age: random.Next(3))),
            EventType.Stopped or EventType.Resumed => new(fleet, system, new(time, type)),
            _ => new(fleet, system, new(time, type, random.Next(fleet.Components.Count))),
        };
    }
}
