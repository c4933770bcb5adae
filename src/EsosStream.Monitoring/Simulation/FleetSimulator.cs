using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;
using EsosStream.Statistics.Baselines;
using EsosStream.Statistics.Simulation;

namespace EsosStream.Monitoring.Simulation;

/// <summary>Seeded events from the model itself: the paper's process, with repairs and an end of observation if asked for.</summary>
public sealed record FleetSimulator(Fleet Fleet, int Systems, long Seed)
{
    /// <summary>When every system starts, new.</summary>
    public Instant Start { get; init; }

    /// <summary>How long the fleet is watched, in time units. Null is until all systems are down, or with repairs for ever.</summary>
    public double? ObservationTime { get; init; }

    /// <summary>The mean of the exponential time that a failed component stays out, in time units. Null is no repairs.</summary>
    public double? RepairTime { get; init; }

    /// <summary>Whether a component comes back new (<c>replaced</c>) rather than as old as it was (<c>repaired</c>).</summary>
    public bool Replace { get; init; }

    /// <summary>Names the systems from 0 on. By default the fleet's listed systems come first, then <c>system-N</c>.</summary>
    public Func<int, string>? Name { get; init; }

    /// <summary>When observation ends; null if it does not.</summary>
    public Instant? End => ObservationTime is { } units ? After(Start, units) : null;

    /// <summary>The fleet's true multipliers by component and level, with 1 where its file gives none.</summary>
    public static double[][] MultipliersOf(Fleet fleet) =>
        [
            .. fleet.Components.Select(
                (_, component) =>
                    fleet.Multipliers?[component]?.ToArray() ?? [.. Enumerable.Repeat(1.0, fleet.Design.Levels)]
            ),
        ];

    /// <summary>All events in time order, made as they are read. With a duration, a heartbeat marks its end.</summary>
    public IEnumerable<FleetEvent> Events()
    {
        var waiting = new PriorityQueue<(string Name, IEnumerator<Event> Life), (Instant Time, int Index)>();
        foreach ((string name, IEnumerable<Event> events) in Lives())
        {
            IEnumerator<Event> life = events.GetEnumerator();
            life.MoveNext();
            waiting.Enqueue((name, life), (life.Current.Time, waiting.Count));
        }

        while (waiting.TryDequeue(out var system, out var turn))
        {
            yield return new(Fleet, system.Name, system.Life.Current);
            if (system.Life.MoveNext())
            {
                waiting.Enqueue(system, (system.Life.Current.Time, turn.Index));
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

        SystemHistory[] systems =
        [
            .. Lives()
                .Select(life => new SystemHistory(
                    life.Name,
                    [.. life.Events.TakeWhile(_ => !cancellation.IsCancellationRequested)]
                )),
        ];
        cancellation.ThrowIfCancellationRequested();
        return new(Fleet, systems, End ?? systems.Max(system => system.Events[^1].Time));
    }

    /// <summary>The time from the start to the last event, found without keeping any.</summary>
    public Duration Length(CancellationToken cancellation) =>
        Lives()
            .Max(life =>
            {
                cancellation.ThrowIfCancellationRequested();
                return life.Events.Last().Time - Start;
            });

    private IEnumerable<(string Name, IEnumerable<Event> Events)> Lives()
    {
        double[][] multipliers = MultipliersOf(Fleet);
        IReadOnlyList<Baseline> baselines = Fleet.BaselinesAt(BaselineFit.None);
        IEnumerable<string> names = Name is { } name
            ? Enumerable.Range(0, Systems).Select(name)
            : Fleet
                .Systems.Order(StringComparer.Ordinal)
                .Concat(
                    Enumerable
                        .Range(1, Systems)
                        .Select(number => $"system-{number}")
                        .Where(made => !Fleet.Systems.Contains(made))
                );
        return names
            .Take(Systems)
            .Select((system, index) => (system, Life(system, new(Seed, index), multipliers, baselines)));
    }

    // Hazards have no memory beyond age and level, so after each event every component draws afresh.
    private IEnumerable<Event> Life(
        string system,
        SplitMix random,
        double[][] multipliers,
        IReadOnlyList<Baseline> baselines
    )
    {
        var state = SystemState.Initial(Fleet, system);
        Instant end = End ?? new(double.PositiveInfinity);
        for (Event next = new(Start, EventType.Started); next.Time <= end && double.IsFinite(next.Time.Ticks);)
        {
            yield return next;
            Timeline.Fold(Fleet, state, [next], TimelineObserver.None);
            (int first, double soonest) = (0, double.PositiveInfinity);
            for (int component = 0; component < multipliers.Length; component++)
            {
                double wait =
                    state.IsOut(component) ? random.NextExponential() * RepairTime ?? double.PositiveInfinity
                    : state.IsExposed(Fleet)
                        ? baselines[component]
                            .TimeToGather(
                                state.Age(Fleet, component),
                                random.NextExponential() / multipliers[component][state.OutCount]
                            )
                    : double.PositiveInfinity;
                (first, soonest) = wait < soonest ? (component, wait) : (first, soonest);
            }

            next = new(
                After(state.At, soonest),
                !state.IsOut(first) ? EventType.Failed
                    : Replace ? EventType.Replaced
                    : EventType.Repaired,
                first
            );
        }
    }

    // Always later: two events of one instant would count at the same level.
    private Instant After(Instant time, double units)
    {
        Duration exact = Fleet.DurationOf(units);
        Duration wait = Fleet.Elapsed ? exact : new(Math.Max(1, Math.Round(exact.Ticks)));
        return Instant.Max(new(Math.BitIncrement(time.Ticks)), time + wait);
    }
}
