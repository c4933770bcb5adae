using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Statistics.Baselines;

namespace EsosStream.Engine.Tests;

/// <summary>
/// Designs and logs that make no sense on purpose: every type at any time, with ties, repeats and retractions.
/// </summary>
internal static class RandomLog
{
    public static Fleet Fleet(Random random, string name)
    {
        int components = random.Next(1, 6);
        bool ageing = random.Next(2) == 0;
        bool since = random.Next(2) == 0;
        return new(name, [.. Enumerable.Range(0, components).Select(i => $"c{i}")], random.Next(1, components + 1))
        {
            Baselines =
            [
                .. Enumerable
                    .Range(0, components)
                    .Select(i => new BaselineSpec(
                        ageing && i % 3 != 2 ? new Weibull(0.5 + i, 20) : new Exponential(1 + i)
                    )),
            ],
            Clock = random.Next(2) == 0 ? FleetClock.Wall : FleetClock.Event,
            Since = since ? Plant.At(random.Next(30)) : null,
            CountFrom = random.Next(4) == 0 ? Plant.At(random.Next(60)) : null,
            Systems = since ? new HashSet<string> { "s0", "silent" } : [],
        };
    }

    /// <summary>Within the first 90 hours. Some are nearly in order, some in any order, some backwards.</summary>
    public static FleetEvent[] Events(Random random, Fleet fleet, int count, int systems)
    {
        int instants = random.Next(2) == 0 ? 1 + (count / systems / 2) : 1_000_000;
        List<FleetEvent> events = [new(fleet, "s0", new(Plant.At(0), EventType.Started))];
        while (events.Count < count)
        {
            var type = (EventType)Math.Max(0, random.Next(-3, 8));
            FleetEvent earlier = events[random.Next(events.Count)];
            events.Add(
                random.Next(10) switch
                {
                    0 => earlier,
                    1 when earlier != events[0] => earlier with { Event = earlier.Event with { Retracted = true } },
                    _ => new(
                        fleet,
                        type == EventType.Heartbeat ? "" : $"s{random.Next(systems)}",
                        new(
                            Plant.At(90.0 * random.Next(instants) / instants),
                            type,
                            Event.NeedsComponent(type) ? random.Next(fleet.Components.Count) : Subject.WholeSystem,
                            type == EventType.Started ? random.Next(3) : 0
                        )
                    ),
                }
            );
        }

        events = random.Next(2) == 0 ? [events[0], .. Testing.RandomOutages.Add(random, events[1..])] : events;
        double disorder = random.GetItems([0, 3, 1000], 1)[0] * Plant.Hour,
            direction = random.Next(5) == 0 ? -1 : 1;
        return [.. events.OrderBy(e => (direction * e.Event.Time.Ticks) + (random.NextDouble() * (disorder + 1)))];
    }

    public static IEnumerable<FleetEvent[]> Batches(Random random, FleetEvent[] events, int largest)
    {
        for (int from = 0, to; from < events.Length; from = to)
        {
            to = Math.Min(events.Length, from + random.Next(1, largest + 1));
            yield return events[from..to];
        }
    }
}
