using System.Text.Json;
using System.Text.Json.Nodes;
using EsosStream.Formats.Messages;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Simulation;
using EsosStream.Monitoring.Time;

namespace EsosStream.Tests.Faults;

/// <param name="Later">A correction of it, or what it corrects, to be sent some time after.</param>
internal sealed record Told(string Now, string? Later = null);

/// <summary>One fleet's messages without end, and the events that they come to.</summary>
internal abstract class Source(Fleet fleet, int seed)
{
    protected static readonly Instant Start = Instant.From(new(1980, 1, 1, 0, 0, 0, TimeSpan.Zero));

    /// <summary>Of all that has been told, worked out without the product's readers.</summary>
    public List<FleetEvent> Truth { get; } = [];

    protected Fleet Fleet => fleet;

    protected Random Random { get; } = new(seed);

    public abstract IEnumerable<Told> Tell();

    protected IEnumerable<FleetEvent> Simulate() =>
        new FleetSimulator(fleet, 60, seed)
        {
            Start = Start,
            RepairTime = 12,
            Replace = fleet.Ageing,
        }.Events();
}

/// <summary>Standard events. Some failures are retracted, and some of those are reinstated by a revision.</summary>
internal sealed class PlainEvents(Fleet fleet, int seed) : Source(fleet, seed)
{
    public override IEnumerable<Told> Tell()
    {
        foreach (FleetEvent e in Simulate())
        {
            FleetEvent retraction = e with { Event = e.Event with { Retracted = true } };
            FleetEvent[] versions = (e.Event.Type, Random.Next(40)) switch
            {
                (EventType.Failed, 0) => [e, retraction],
                (EventType.Failed, 1) => [retraction, e with { Event = e.Event with { Revision = 1 } }],
                _ => [e],
            };
            Truth.AddRange(versions);
            string[] lines = Array.ConvertAll(versions, EventWriter.ToJson);
            yield return new(lines[0], lines.ElementAtOrDefault(1));
        }
    }
}

/// <summary>Keyed records, one in ten of which has an earlier version with a wrong time, sent before or after.</summary>
internal sealed class WorkOrders(Fleet fleet, int seed) : Source(fleet, seed)
{
    public override IEnumerable<Told> Tell()
    {
        foreach ((int order, FleetEvent e) in Simulate().Index())
        {
            Truth.Add(e);
            Instant wrongTime = e.Event.Time + Duration.From(TimeSpan.FromMinutes(Random.Next(-600, 600)));
            string wrong = Version(order, 1, e with { Event = e.Event with { Time = wrongTime } });
            string right = Version(order, 2, e);
            yield return Random.Next(20) switch
            {
                0 => new(wrong, right),
                1 => new(right, wrong),
                _ => new(right),
            };
        }
    }

    private static string Version(int order, int version, FleetEvent e)
    {
        JsonNode record = JsonNode.Parse(EventWriter.ToJson(e))!;
        record["order"] = $"WO-{order}";
        record["version"] = version;
        return record.ToJsonString();
    }
}

/// <summary>The fault bits of ten systems, which mostly repeat themselves.</summary>
internal sealed class FaultBits(Fleet fleet, int seed) : Source(fleet, seed)
{
    private const int Systems = 10;

    public override IEnumerable<Told> Tell()
    {
        Dictionary<(string, int), bool> bits = [];

        // Every sample moves the clock.
        Truth.Add(default);
        for (Instant time = Start; ; time += Duration.From(TimeSpan.FromMinutes(6)))
        {
            (string system, int component) = ($"skid-{Random.Next(Systems)}", Random.Next(Fleet.Components.Count));
            bool isKnown = bits.TryGetValue((system, component), out bool before);
            bool bit = isKnown && Random.NextDouble() < (before ? 0.7 : 0.08);
            bits[(system, component)] = bit;
            Truth[0] = new(Fleet, "", new(time, EventType.Heartbeat));
            if (!isKnown || bit != before)
            {
                Truth.Add(new(Fleet, system, new(time, bit ? EventType.Failed : EventType.Repaired, component)));
            }

            string tag = $"{system}.{Fleet.Components[component]}.Fault";
            yield return new(
                JsonSerializer.Serialize(
                    new
                    {
                        fleet = Fleet.Name,
                        id = tag,
                        v = bit,
                        t = time.ToUtc(),
                    }
                )
            );
        }
    }
}
