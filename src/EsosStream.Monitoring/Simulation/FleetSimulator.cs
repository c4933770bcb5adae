using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;
using EsosStream.Statistics.Simulation;

namespace EsosStream.Monitoring.Simulation;

/// <summary>
/// Seeded events from the model itself: the paper's process, with repairs and an end of observation if asked for.
/// </summary>
public sealed record FleetSimulator(Fleet Fleet, int Systems, long Seed)
{
    /// <summary>When every system starts, new.</summary>
    public Instant Start { get; init; }

    /// <summary>
    /// How long the fleet is watched, in time units. Null is until all systems are down, or with repairs for ever.
    /// </summary>
    public double? ObservationTime { get; init; }

    /// <summary>
    /// The mean of the exponential time that a failed component stays out, in time units. Null is no repairs.
    /// </summary>
    public double? RepairTime { get; init; }

    /// <summary>Whether a component comes back new (<c>replaced</c>) or as old as it was (<c>repaired</c>).</summary>
    public bool Replace { get; init; }

    /// <summary>Shocks, and effects that follow the date, need an <see cref="ObservationTime"/>.</summary>
    public TrueEffects Effects { get; init; } = new();

    /// <summary>Names the systems from 0 on. By default the listed systems come first, then <c>system-N</c>.</summary>
    public Func<int, string>? Name { get; init; }

    /// <summary>When observation ends; null if it does not.</summary>
    public Instant? End => ObservationTime is { } units ? SystemSimulator.After(Fleet, Start, units) : null;

    /// <summary>The fleet's true multipliers by component and level, with 1 where its file gives none.</summary>
    public static double[][] MultipliersOf(Fleet fleet)
    {
        IEnumerable<double> ones = Enumerable.Repeat(1.0, fleet.Design.Levels);
        return [.. fleet.Components.Select((_, component) => (fleet.Multipliers?[component] ?? ones).ToArray())];
    }

    /// <summary>The true factor of a system, counting from 0.</summary>
    public double FactorOf(int index)
    {
        var random = new SplitMix(Seed, index);
        return Effects.DrawFactor(ref random);
    }

    /// <summary>All events in time order, made as they are read. A heartbeat marks the end of observation.</summary>
    public IEnumerable<FleetEvent> Events()
    {
        // Systems whose next events share a time keep their order.
        var waiting = new PriorityQueue<(string Name, int Index, IEnumerator<Event> Events), (Instant, int)>();
        foreach ((int index, Life life) in Lives().Index())
        {
            IEnumerator<Event> events = life.Events.GetEnumerator();
            events.MoveNext();
            waiting.Enqueue((life.System, index, events), (events.Current.Time, index));
        }

        while (waiting.TryDequeue(out var system, out _))
        {
            yield return new(Fleet, system.Name, system.Events.Current);
            if (system.Events.MoveNext())
            {
                waiting.Enqueue(system, (system.Events.Current.Time, system.Index));
            }
        }

        if (End is { } end)
        {
            yield return new(Fleet, "", new(end, EventType.Heartbeat));
        }
    }

    /// <summary>The same events by system, as of the end of observation.</summary>
    public FleetHistory History(CancellationToken cancellation = default)
    {
        if (RepairTime is not null && ObservationTime is null)
        {
            throw new InvalidOperationException("A repaired fleet has no end without a duration.");
        }

        List<SystemHistory> systems = [];
        foreach (Life life in Lives())
        {
            systems.Add(new(life.System, [.. life.Events.TakeWhile(_ => !cancellation.IsCancellationRequested)]));
            cancellation.ThrowIfCancellationRequested();
        }

        return new(Fleet, systems, End ?? systems.Max(system => system.Events[^1].Time));
    }

    /// <summary>The time from the start to the last event, found without keeping any.</summary>
    public Duration Length(CancellationToken cancellation)
    {
        Instant last = Start;
        foreach (Life life in Lives())
        {
            cancellation.ThrowIfCancellationRequested();
            last = Instant.Max(last, life.Events.Last().Time);
        }

        return last - Start;
    }

    private IEnumerable<Life> Lives()
    {
        var simulator = new SystemSimulator(this);
        return Names().Select((name, index) => new Life(name, simulator.Events(name, new SplitMix(Seed, index))));
    }

    private IEnumerable<string> Names()
    {
        if (Name is not null)
        {
            return Enumerable.Range(0, Systems).Select(Name);
        }

        IEnumerable<string> numbered = Enumerable
            .Range(1, Systems)
            .Select(number => $"system-{number}")
            .Where(name => !Fleet.Systems.Contains(name));
        return Fleet.Systems.Order(StringComparer.Ordinal).Concat(numbered).Take(Systems);
    }

    private readonly record struct Life(string System, IEnumerable<Event> Events);
}
