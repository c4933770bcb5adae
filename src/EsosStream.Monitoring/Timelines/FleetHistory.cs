using System.Runtime.InteropServices;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Signals;
using EsosStream.Monitoring.Time;
using EsosStream.Statistics.Baselines;
using EsosStream.Statistics.Estimation;
using EsosStream.Statistics.Forecasting;

namespace EsosStream.Monitoring.Timelines;

/// <summary>One system's normalised events, retracted ones included.</summary>
public readonly record struct SystemHistory(string Name, List<Event> Events)
{
    /// <summary>They may go on past the as-of time.</summary>
    public SystemSignals Signals { get; init; } = SystemSignals.None;

    /// <summary>How many events it has, less those that are withdrawn.</summary>
    public int Count => Events.Count(e => !e.IsWithdrawn);

    public ReadOnlySpan<Event> Until(Instant asOf)
    {
        ReadOnlySpan<Event> events = CollectionsMarshal.AsSpan(Events);
        return events.IsEmpty || events[^1].Time <= asOf ? events : events[..~events.BinarySearch(new JustAfter(asOf))];
    }

    private readonly struct JustAfter(Instant time) : IComparable<Event>
    {
        public int CompareTo(Event other) => other.Time <= time ? 1 : -1;
    }
}

/// <summary>A fleet's events up to a time, from files or from the database.</summary>
/// <param name="Systems">
/// Every system, listed ones included, in no set order. It can be enumerated again, and in the service each
/// enumeration streams from the database: make few passes, and do not keep it all.
/// </param>
public sealed record FleetHistory(Fleet Fleet, IEnumerable<SystemHistory> Systems, Instant AsOf)
{
    /// <summary>By system, whether or not it has events.</summary>
    public IReadOnlyDictionary<string, SystemSignals> Signals { get; private init; } =
        new Dictionary<string, SystemSignals>();

    /// <summary>How many more systems have signals, where there are too many to hold and those are a sample.</summary>
    public int SignalsLeftOut { get; init; }

    public FleetHistory With(IReadOnlyDictionary<string, SystemSignals> signals) =>
        signals.Count == 0
            ? this
            : this with
            {
                Signals = signals,
                Systems = Systems.Select(system =>
                    system with
                    {
                        Signals = signals.GetValueOrDefault(system.Name, SystemSignals.None),
                    }
                ),
            };

    /// <summary>Folds each system in turn, open stretch included.</summary>
    public void Replay(TimelineObserver observer)
    {
        foreach (SystemHistory system in Systems)
        {
            var state = SystemState.Initial(Fleet, system.Name);
            Timeline.Fold(Fleet, state, system.Until(AsOf), observer);
            if (state.Phase == Phase.Listed)
            {
                observer.AssumedStart(state);
            }

            if (state.Phase != Phase.Unseen)
            {
                Timeline.Advance(Fleet, state, AsOf, observer);
                observer.Finished(system.Name, state);
            }
        }
    }

    /// <summary>The same, for an observer that must not take failures to start for failures in running.</summary>
    internal CallCount ReplayRunning(TimelineObserver observer)
    {
        var filter = new StartFilter(Fleet, observer);
        Replay(Fleet.FollowsCalls ? filter : observer);
        return filter.Count;
    }

    public TallyTable Tally(IReadOnlyList<Baseline> baselines)
    {
        var ledger = new Ledger(Fleet, baselines);
        Replay(ledger);
        return ledger.ToTable();
    }
}
