using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Time;

namespace EsosStream.Testing;

/// <summary>Gives random fleets and logs standby, and systems of their own.</summary>
public static class RandomDesigns
{
    /// <param name="systems">Those that may be listed, each with a design and a start of its own or without.</param>
    public static Fleet Vary(Random random, Fleet fleet, IEnumerable<string> systems, Func<Instant> anyTime)
    {
        Design design = fleet.Design with
        {
            Duty = random.Next(4) == 0 ? null : random.Next(1, fleet.Components.Count + 1),
            Turns = (Turns)random.Next(3),
            Dormancy = random.Next(3) / 4.0,
        };
        return Relist(random, fleet with { Design = design, Since = fleet.Since ?? anyTime() }, systems, anyTime);
    }

    /// <summary>The same fleet with another register.</summary>
    public static Fleet Relist(Random random, Fleet fleet, IEnumerable<string> systems, Func<Instant> anyTime)
    {
        bool uniform = random.Next(3) == 0;
        Dictionary<string, SystemSpec> specs = systems
            .Where(_ => random.Next(3) > 0)
            .ToDictionary(
                name => name,
                _ => new SystemSpec
                {
                    Design = uniform || random.Next(3) == 0 ? null : Smaller(random, fleet.Design),
                    Since = uniform || random.Next(2) == 0 ? null : anyTime(),
                }
            );
        return fleet with { Systems = specs.Keys.ToHashSet(), Specs = specs };
    }

    /// <summary>
    /// Follows one in three of the components' events with an idled or an engaged at the same instant.
    /// </summary>
    public static FleetEvent[] WithTurns(Random random, IEnumerable<FleetEvent> events)
    {
        List<FleetEvent> all = [];
        foreach (FleetEvent sent in events)
        {
            all.Add(sent);
            if (sent.Event.Subject.Component is not null && random.Next(3) == 0)
            {
                EventType type = random.Next(2) == 0 ? EventType.Idled : EventType.Engaged;
                all.Add(
                    sent with
                    {
                        Event = sent.Event with { Type = type, Subject = random.Next(sent.Fleet.Components.Count) },
                    }
                );
            }
        }

        return [.. all];
    }

    private static Design Smaller(Random random, Design design)
    {
        int[] lineUp = [.. design.LineUp.OrderBy(_ => random.Next()).Take(random.Next(1, design.LineUp.Count + 1))];
        return design with
        {
            LineUp = lineUp,
            FailsAt = random.Next(1, Math.Min(design.FailsAt, lineUp.Length) + 1),
            Duty = random.Next(1, lineUp.Length + 1),
        };
    }
}
