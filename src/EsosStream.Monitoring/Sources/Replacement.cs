using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Signals;
using EsosStream.Monitoring.Timelines;

namespace EsosStream.Monitoring.Sources;

/// <summary>What must be sent so that one fleet's new log stands in place of all that an earlier one said.</summary>
public sealed class Replacement
{
    private readonly FleetLog before;
    private readonly double now;

    /// <param name="now">The revision of a correction to something that had none.</param>
    public Replacement(FleetLog before, FleetLog after, double now)
    {
        this.before = before;
        this.now = now;
        before.Normalise();
        after.Normalise();
        Sent.AddRange(after.Heartbeats.Select(beat => new FleetEvent(before.Fleet, "", beat)));
        foreach (string system in before.Systems.Keys.Union(after.Systems.Keys))
        {
            ReplaceEvents(system, after.Systems.GetValueOrDefault(system, []));
        }

        ReplaceSignals(after.Signals);
        foreach (string record in before.Sources.Records.Keys.Union(after.Sources.Records.Keys))
        {
            ReplaceRecord(record, after.Sources.Records.GetValueOrDefault(record));
        }
    }

    /// <summary>
    /// All of the new log and every correction, earlier ones too: a repeat does no harm, and one that was sent may not
    /// have been stored.
    /// </summary>
    public List<FleetEvent> Sent { get; } = [];

    /// <summary>What no longer holds. The ends of outages are left out, since their starts tell them.</summary>
    public List<FleetEvent> Gone { get; } = [];

    /// <summary>What is new, in the same way.</summary>
    public List<FleetEvent> Added { get; } = [];

    private void ReplaceEvents(string system, List<Event> events)
    {
        Dictionary<Event, Event> old = before.Systems.GetValueOrDefault(system, []).ToDictionary(e => e.Identity());
        Compare(old.Values.Select(e => (system, e)), events.Select(e => (system, e)));
        foreach (Event e in events)
        {
            bool differs = old.Remove(e.Identity(), out Event was) && was with { Revision = e.Revision } != e;
            double revision = differs ? Over(was.Revision, e.Revision) : Math.Max(was.Revision, e.Revision);
            Sent.Add(new(before.Fleet, system, e with { Revision = revision }));
        }

        // In a tie the retraction stands.
        Sent.AddRange(old.Values.Select(e => new FleetEvent(before.Fleet, system, e with { Retracted = true })));
    }

    private void ReplaceSignals(SignalLog signals)
    {
        FleetEvent[] EventsOf(SignalLog log) =>
            [
                .. log.Kept()
                    .SelectMany(
                        one => one.Points,
                        (one, point) => one.Channel.EventAt(before.Fleet, one.System, point)
                    ),
            ];

        (FleetEvent[] old, FleetEvent[] said) = (EventsOf(before.Signals), EventsOf(signals));
        FleetEvent[] gone = [.. old.Except(said)];
        Gone.AddRange(gone.Where(e => !e.Event.Retracted));
        Added.AddRange(said.Except(old));
        Sent.AddRange(said.Concat(gone.Select(e => e with { Event = e.Event with { Retracted = true } })));
    }

    private void ReplaceRecord(string name, RecordVersion? version)
    {
        RecordVersion old = before.Sources.Records.GetValueOrDefault(name) ?? new();
        Compare(old.Events, version?.Events ?? []);
        bool differs =
            before.Sources.Records.ContainsKey(name) && version?.Events.ToHashSet().SetEquals(old.Events) == false;
        IEnumerable<(string System, Event Event)> parts = version?.Parts
            ?? [("", new(default, EventType.Heartbeat, Retracted: true) { Revision = old.Revision })];
        foreach ((string system, Event part) in parts)
        {
            Event sent = differs ? part with { Revision = Over(old.Revision, part.Revision) } : part;
            Sent.Add(new(before.Fleet, system, sent) { Source = new(SourceKind.Record, name) });
        }
    }

    // No higher than it must be, so that the source's own next revision still wins.
    private double Over(double old, double own) => Math.Max(own, old == 0 && own == 0 ? now : Math.BitIncrement(old));

    private void Compare(IEnumerable<(string, Event)> old, IEnumerable<(string, Event)> said)
    {
        IEnumerable<FleetEvent> Shown(IEnumerable<(string System, Event Event)> events) =>
            from one in events
            where one.Event is { Retracted: false, IsOwnEnd: false }
            select new FleetEvent(before.Fleet, one.System, one.Event with { Revision = 0 });

        Gone.AddRange(Shown(old).Except(Shown(said)));
        Added.AddRange(Shown(said).Except(Shown(old)));
    }
}
