using EsosStream.Monitoring.Events;

namespace EsosStream.Monitoring.Sources;

/// <summary>What one record, such as a work order, says at the highest revision that has been seen.</summary>
public sealed class RecordVersion
{
    private readonly Dictionary<(string System, Event Identity), Event> events = [];

    public double Revision { get; private set; }

    public bool Retracted { get; private set; }

    /// <summary>They have no revisions of their own.</summary>
    public IEnumerable<(string System, Event Event)> Events => events.Select(one => (one.Key.System, one.Value));

    public bool HasSeveralFailures => events.Values.Count(e => e.Type == EventType.Failed) > 1;

    /// <summary>The same as parts, which add up to it. There is one even if it says nothing.</summary>
    public IEnumerable<(string System, Event Event)> Parts =>
        Events
            .DefaultIfEmpty((System: "", Event: new(default, EventType.Heartbeat, Retracted: Retracted)))
            .Select(part => (part.System, part.Event with { Revision = Revision }));

    /// <summary>Takes a part of any version. Parts of one revision add up, unless one of them retracts it.</summary>
    public void Add(string system, Event part)
    {
        if (part.Revision < Revision)
        {
            return;
        }

        Retracted = part.Retracted || (Retracted && part.Revision == Revision);
        if (Retracted || part.Revision > Revision)
        {
            events.Clear();
        }

        Revision = part.Revision;
        if (!Retracted && part.Type != EventType.Heartbeat)
        {
            Event said = part with { Revision = 0 };
            (string, Event) key = (system, part.Identity());
            events[key] = events.TryGetValue(key, out Event known) ? known.MergedWith(said) : said;
        }
    }

    /// <summary>A new one, of both.</summary>
    public RecordVersion With(RecordVersion? other)
    {
        var both = new RecordVersion();
        foreach ((string system, Event part) in Parts.Concat(other?.Parts ?? []))
        {
            both.Add(system, part);
        }

        return both;
    }
}
