using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Signals;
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

    /// <summary>Shocks, defects, and effects that follow the date, need an <see cref="ObservationTime"/>.</summary>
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
        var waiting = new PriorityQueue<(int Index, IEnumerator<FleetEvent> Events), (Instant, int)>();
        foreach ((int index, Life life) in Lives().Index())
        {
            IEnumerator<FleetEvent> events = life.Events.GetEnumerator();
            events.MoveNext();
            waiting.Enqueue((index, events), (events.Current.Event.Time, index));
        }

        while (waiting.TryDequeue(out var system, out _))
        {
            yield return system.Events.Current;
            if (system.Events.MoveNext())
            {
                waiting.Enqueue(system, (system.Events.Current.Event.Time, system.Index));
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
        var signals = new SignalLog(Fleet);
        foreach (Life life in Lives())
        {
            systems.Add(new(life.System, []));
            foreach (FleetEvent e in life.Events)
            {
                cancellation.ThrowIfCancellationRequested();
                if (e.IsSignal)
                {
                    signals.Add(e);
                }
                else
                {
                    systems[^1].Events.Add(e.Event);
                }
            }
        }

        return new FleetHistory(Fleet, systems, End ?? systems.Max(system => system.Events[^1].Time)).With(
            signals.BySystem()
        );
    }

    /// <summary>The time from the start to the last event, found without keeping any.</summary>
    public Duration Length(CancellationToken cancellation)
    {
        Instant last = Start;
        foreach (Life life in Lives())
        {
            cancellation.ThrowIfCancellationRequested();
            last = Instant.Max(last, life.Events.Last().Event.Time);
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

    private readonly record struct Life(string System, IEnumerable<FleetEvent> Events);
}
