using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Time;

namespace EsosStream.Testing;

public static class RandomOutages
{
    /// <summary>
    /// Gives some of a log's failures, removals and stops ends, at the times of other events, and some events revisions.
    /// </summary>
    public static List<FleetEvent> Add(Random random, IReadOnlyList<FleetEvent> log)
    {
        List<FleetEvent> events = [];
        foreach (FleetEvent sent in log)
        {
            bool isRevised = sent.Event.Type != EventType.Heartbeat && random.Next(4) == 0;
            Event e = sent.Event with { Revision = isRevised ? random.Next(3) : 0 };
            Instant end = log[random.Next(log.Count)].Event.Time;
            if (e.Type is EventType.Failed or EventType.Removed or EventType.Stopped && end >= e.Time)
            {
                e = e with { Until = end };
                events.Add(sent with { Event = e.OwnEnd() });
            }

            events.Add(sent with { Event = e });
        }

        return events;
    }
}
