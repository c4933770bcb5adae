using System.Runtime.InteropServices;
using EsosStream.Monitoring.Decisions;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Signals;
using EsosStream.Monitoring.Sources;
using EsosStream.Monitoring.Time;

namespace EsosStream.Monitoring.Timelines;

/// <summary>Gathers one fleet's events in memory, in any order and with any repeats.</summary>
public sealed class FleetLog(Fleet fleet)
{
    private readonly Dictionary<string, List<Event>> systems = [];
    private readonly List<Event> heartbeats = [];

    public Fleet Fleet => fleet;

    public IReadOnlyDictionary<string, List<Event>> Systems => systems;

    public IReadOnlyList<Event> Heartbeats => heartbeats;

    /// <summary>Records and samples whose events are not yet among the others.</summary>
    public SourceLog Sources { get; private set; } = new();

    public SignalLog Signals { get; } = new(fleet);

    /// <summary>Its tags that no longer tell their systems' states.</summary>
    public Func<Instant, Lapses> LapsesAt { get; set; } = _ => new(fleet, []);

    public void Add(in FleetEvent e)
    {
        if (e.Source is null)
        {
            Add(e.System, e.Event);
        }
        else if (e.IsSignal)
        {
            Signals.Add(e);
        }
        else
        {
            Sources.Add(e);
        }
    }

    /// <summary>Adds the events of its records and samples, of which there must be no others.</summary>
    /// <returns>Where its tags have got to.</returns>
    public List<TagState> Derive()
    {
        List<TagState> tags = [];
        List<(string System, Event Event)> said = [.. Sources.Records.Values.SelectMany(version => version.Events)];
        foreach (var part in Sources.Tags.GroupBy(one => (one.Key.System, one.Key.Subject)))
        {
            List<List<Event>> changes = [];
            foreach ((Tag tag, List<Reading> readings) in part)
            {
                TagUpdate.Sort(readings);
                var update = new TagUpdate(new(tag), near: [], readings, Duration.Zero);
                changes.Add(update.Touched);
                tags.Add(update.After);
            }

            said.AddRange(PartTags.Combine(changes).Select(e => (part.Key.System, e)));
        }

        foreach (var same in said.GroupBy(one => (one.System, one.Event.Identity()), one => one.Event))
        {
            Add(same.Key.System, same.Aggregate((left, right) => left.MergedWith(right)).AsDerived());
        }

        AddClock(tags);
        Sources = new();
        return tags;
    }

    /// <summary>Takes out the events that are still only plans.</summary>
    public List<(string System, Event Event)> RemovePlans(Instant now) => Remove(e => Job.IsPlan(e, now));

    /// <summary>Takes out the stated ends that lie too far ahead to count yet.</summary>
    /// <param name="watchedBefore">As <see cref="WatchedUntil"/>, of the events that came before this log.</param>
    public List<(string System, Event Event)> RemoveFarEnds(Instant? watchedBefore)
    {
        Instant? limit = StatedEnds.Limit(fleet, new[] { watchedBefore, WatchedUntil() }.Max());
        return Remove(e => e.IsStatedEnd && !(e.Time <= limit));
    }

    /// <summary>The latest event that stands, and is neither a stated end nor only a plan.</summary>
    public Instant? WatchedUntil() => Times(e => !e.IsStatedEnd).Max(time => (Instant?)time);

    /// <summary>Samples move the clock as a heartbeat does.</summary>
    public void AddClock(IEnumerable<TagState> tags)
    {
        if (tags.Max(tag => tag.Newest?.Time) is { } newest)
        {
            heartbeats.Add(new(newest, EventType.Heartbeat));
        }
    }

    /// <summary>So do readings and warnings.</summary>
    public void AddClockOfSignals()
    {
        if (Signals.Latest() is { } latest)
        {
            heartbeats.Add(new(latest, EventType.Heartbeat));
        }
    }

    public void Add(string system, Event e)
    {
        if (e.Type == EventType.Heartbeat)
        {
            heartbeats.Add(e);
            return;
        }

        ref List<Event>? events = ref CollectionsMarshal.GetValueRefOrAddDefault(systems, system, out _);
        events ??= new(capacity: 1);
        events.Add(e);
    }

    /// <summary>Adds one system's events, or heartbeats. The log may keep the list itself.</summary>
    public void AddRange(string system, List<Event> events)
    {
        bool beginsSystem = events is [{ Type: not EventType.Heartbeat }, ..] && !systems.ContainsKey(system);
        if (beginsSystem)
        {
            systems.Add(system, events);
            return;
        }

        foreach (Event e in events)
        {
            Add(system, e);
        }
    }

    /// <summary>The identities of the events that it has only as retractions. Normalising loses that.</summary>
    public IEnumerable<(string System, Event Event)> LoneRetractions() =>
        from system in systems
        where system.Value.Exists(e => e.Retracted)
        from versions in system.Value.GroupBy(e => e.Identity())
        where versions.All(e => e.Retracted && !e.IsDerived)
        select (system.Key, versions.Key);

    /// <summary>Puts every system's events, and the heartbeats, in order and drops the repeats.</summary>
    public void Normalise()
    {
        EventSet.Normalise(heartbeats);
        foreach (List<Event> events in systems.Values)
        {
            EventSet.Normalise(events);
        }
    }

    /// <summary>Plans that lie after this do not move the default time of its history.</summary>
    public Instant? Now { get; set; }

    /// <param name="asOf">By default the latest event that stands, but for plans and far stated ends.</param>
    public FleetHistory ToHistory(Instant? asOf = null)
    {
        AddClockOfSignals();
        Normalise();
        if (asOf is null)
        {
            Instant? limit = StatedEnds.Limit(fleet, Times(e => !e.IsStatedEnd));
            asOf = Times(e => e.Time <= limit).Max(time => (Instant?)time);
        }

        SystemHistory[] all =
        [
            .. systems
                .Keys.Union(fleet.Systems)
                .Order(StringComparer.Ordinal)
                .Select(name => new SystemHistory(name, systems.GetValueOrDefault(name) ?? [])),
        ];
        return new FleetHistory(fleet, all, asOf ?? fleet.Since ?? Instant.Epoch).With(Signals.BySystem());
    }

    /// <summary>The stated ends that have passed, but lie after this time.</summary>
    public IEnumerable<(string System, Event Event)> EndsAfter(Instant time) =>
        from system in systems
        where system.Value.Exists(e => e.Time > time)
        from e in system.Value
        where e is { IsStatedEnd: true, Retracted: false } && e.Time > time && !(e.Time > Now)
        select (system.Key, e);

    private List<(string System, Event Event)> Remove(Predicate<Event> match)
    {
        List<(string System, Event Event)> removed = [];
        foreach ((string system, List<Event> events) in systems)
        {
            if (events.Exists(match))
            {
                removed.AddRange(events.FindAll(match).Select(e => (system, e)));
                events.RemoveAll(match);
            }

            if (events.Count == 0)
            {
                systems.Remove(system);
            }
        }

        return removed;
    }

    /// <summary>Of the events that stand, and are not only plans.</summary>
    private IEnumerable<Instant> Times(Predicate<Event> match)
    {
        foreach (List<Event> events in systems.Values.Append(heartbeats))
        {
            foreach (Event e in events)
            {
                if (!e.Retracted && !(e.Time > Now && Job.CanBePlanned(e)) && match(e))
                {
                    yield return e.Time;
                }
            }
        }
    }
}
