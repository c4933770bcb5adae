using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Time;
using EsosStream.Statistics.Baselines;
using EsosStream.Statistics.Estimation;

namespace EsosStream.Testing;

/// <param name="Out">The names of the components that are out, earliest first.</param>
public sealed record ReferenceSystem(IReadOnlyList<string> Out, bool Stopped);

/// <param name="DistinctEvents">As the service counts them: retracted ones too, but no heartbeats.</param>
/// <param name="Systems">Those that are listed, or have an event that stands by the as-of time.</param>
public sealed record ReferenceResult(
    Instant AsOf,
    TallyTable Tallies,
    int DistinctEvents,
    IReadOnlyDictionary<string, ReferenceSystem> Systems
);

/// <summary>
/// The rules of docs/events.md, written down as plainly as they can be, for tests to compare the product with.
/// It must share no code with the product's fold: it reads the product's records, and calls none of their logic.
/// </summary>
public static class ReferenceFold
{
    private static readonly EventType[] UsualOrder =
    [
        EventType.Failed,
        EventType.Removed,
        EventType.Repaired,
        EventType.Replaced,
        EventType.Stopped,
        EventType.Resumed,
        EventType.Started,
        EventType.Idled,
        EventType.Engaged,
    ];

    private static readonly EventType[] OrderWhenNotRunning =
    [
        EventType.Resumed,
        EventType.Started,
        EventType.Failed,
        EventType.Removed,
        EventType.Repaired,
        EventType.Replaced,
        EventType.Stopped,
        EventType.Idled,
        EventType.Engaged,
    ];

    /// <param name="events">In any order, with any repeats. Those of fleets of another name are ignored.</param>
    /// <param name="asOf">By default the latest event that stands, heartbeats included.</param>
    public static ReferenceResult Of(
        Fleet fleet,
        IReadOnlyList<Baseline> baselines,
        IEnumerable<FleetEvent> events,
        Instant? asOf = null
    )
    {
        // Rules 1 and 2.
        List<Fact> distinct = [];
        foreach (
            IGrouping<Fact, Event> versions in events
                .Where(sent => sent.Fleet.Name == fleet.Name)
                .GroupBy(
                    sent => new Fact(
                        sent.System,
                        sent.Event.Time.Ticks,
                        sent.Event.Type,
                        sent.Event.Subject.Component ?? -1,
                        sent.Event.Age,
                        sent.Event.Ends
                    ),
                    sent => sent.Event
                )
        )
        {
            double revision = versions.Max(e => e.Revision);
            Event[] highest = [.. versions.Where(e => e.Revision == revision)];
            distinct.Add(
                versions.Key with
                {
                    Retracted = highest.Any(e => e.Retracted),
                    Until = highest.Max(e => e.Until?.Ticks),
                    Revision = revision,
                }
            );
        }

        // Retracting a plain repair at the time of an outage's own end voids that too.
        ILookup<Fact, double> retracted = distinct
            .Where(fact => fact.Retracted)
            .ToLookup(fact => fact with { Retracted = false, Revision = 0 }, fact => fact.Revision);
        List<Fact> health =
        [
            .. distinct
                .Where(fact => !fact.Retracted)
                .Select(fact =>
                    fact with
                    {
                        Void =
                            fact.Ends is not null
                            && retracted[fact with { Ends = null, Revision = 0 }]
                                .Any(revision => revision >= fact.Revision),
                    }
                ),
        ];

        // A stated end moves the clock by three days at most, and in a busy file by five of its mean gaps.
        double[] seen =
        [
            .. health
                .Where(fact => fact is { Ends: null } and not { Type: EventType.Resumed, Until: not null })
                .Select(fact => fact.Time)
                .Order(),
        ];
        double reach = 3 * 86_400 * (fleet.Elapsed ? 1.0 / (int)fleet.TimeUnit : 1e6);
        if (seen.Length >= 20 && fleet.Clock == FleetClock.Wall)
        {
            reach = Math.Min(reach, 5 * (seen[^1] - seen[0]) / seen.Length);
        }

        double? limit = seen.Length > 0 ? seen[^1] + reach : null;
        double end = asOf?.Ticks
            ?? health.Where(fact => fact.Time <= limit).Max(fact => (double?)fact.Time)
            ?? fleet.Since?.Ticks
            ?? 0;
        ILookup<string, Fact> bySystem = health
            .Where(fact => fact.Type != EventType.Heartbeat && fact.Time <= end)
            .ToLookup(fact => fact.System);

        var tallies = new TallyTable(fleet.Components.Count, fleet.Design.FailsAt);
        Dictionary<string, ReferenceSystem> systems = [];
        foreach (string name in bySystem.Select(facts => facts.Key).Union(fleet.Systems))
        {
            systems[name] = new Life(fleet, fleet.Specs.GetValueOrDefault(name), baselines, tallies).Follow(
                bySystem[name],
                end
            );
        }

        return new(new(end), tallies, distinct.Count(fact => fact.Type != EventType.Heartbeat), systems);
    }

    /// <summary>What makes an event the one it is, and what its versions come to.</summary>
    private sealed record Fact(string System, double Time, EventType Type, int Component, double Age, EndedOutage? Ends)
    {
        public bool Retracted { get; init; }

        public double Revision { get; init; }

        public double? Until { get; init; }

        public bool Void { get; init; }
    }

    /// <summary>One system from its start. Times and ages are in ticks.</summary>
    private sealed class Life(Fleet fleet, SystemSpec? spec, IReadOnlyList<Baseline> baselines, TallyTable tallies)
    {
        private readonly Design design = spec?.Design ?? fleet.Design;
        private readonly Instant? watchedSince = fleet.Elapsed ? fleet.Since : spec?.Since ?? fleet.Since;
        private readonly double countFrom = fleet.CountFrom?.Ticks ?? double.NegativeInfinity;
        private readonly HashSet<int> idle = [];
        private readonly double ticksPerUnit = fleet.Elapsed ? 1 : (int)fleet.TimeUnit * 1_000_000.0;
        private readonly double[] ages = new double[fleet.Components.Count];
        private readonly List<int> componentsOut = [];
        private readonly List<Fact> open = [];
        private readonly List<Fact> stops = [];
        private bool stopped;
        private double now;

        private bool IsUp => !stopped && componentsOut.Count < design.FailsAt;

        private List<int> ComponentsIn => [.. design.LineUp.Except(componentsOut)];

        public ReferenceSystem Follow(IEnumerable<Fact> facts, double end)
        {
            List<IGrouping<double, Fact>> instants = [.. facts.GroupBy(fact => fact.Time).OrderBy(group => group.Key)];
            now = StartOf(instants.FirstOrDefault());
            foreach (IGrouping<double, Fact> instant in instants)
            {
                bool hadBegun = now < instant.Key;
                RunUntil(instant.Key);
                if (hadBegun && IsUp && instant.Key > countFrom)
                {
                    CountFailures(instant);
                }

                // Rule 5.
                EventType[] order = hadBegun && !stopped ? UsualOrder : OrderWhenNotRunning;
                IEnumerable<Fact> inOrder = instant
                    .OrderBy(fact => Array.IndexOf(order, fact.Type))
                    .ThenBy(fact => fact.Component)
                    .ThenBy(fact => fact.Ends is null)
                    .ThenBy(fact => fact.Age);
                foreach (
                    Fact fact in inOrder.Where(fact => fact.Component < 0 || design.LineUp.Contains(fact.Component))
                )
                {
                    if (fact.Time < now)
                    {
                        ApplyBeforeStart(fact);
                    }
                    else
                    {
                        Apply(fact);
                    }
                }
            }

            RunUntil(end);
            return new([.. componentsOut.Select(component => fleet.Components[component])], stopped);
        }

        // Rule 6.
        private double StartOf(IGrouping<double, Fact>? first)
        {
            if (first is null)
            {
                return watchedSince?.Ticks ?? 0;
            }

            if (watchedSince is not { } since || first.Any(fact => fact.Type == EventType.Started))
            {
                return first.Key;
            }

            return since.Ticks;
        }

        // Rule 6.
        private void ApplyBeforeStart(Fact fact)
        {
            Apply(fact);
            stopped = false;
            foreach (int component in design.LineUp)
            {
                if (fact.Type == EventType.Started || (fact.Type == EventType.Replaced && fact.Component == component))
                {
                    double share = ShareOf(component, [.. design.LineUp], []);
                    ages[component] += (now - fact.Time) * (share + ((1 - share) * design.Dormancy));
                }
            }
        }

        // Rule 3.
        private void RunUntil(double time)
        {
            Run(Math.Min(time, countFrom), counts: false);
            Run(time, counts: true);
        }

        private void Run(double time, bool counts)
        {
            if (time > now && IsUp)
            {
                foreach (int component in ComponentsIn)
                {
                    double before = baselines[component].Cumulative(ages[component] / ticksPerUnit);
                    double share = ShareOf(component, ComponentsIn, idle);
                    ages[component] += (time - now) * (share + ((1 - share) * design.Dormancy));
                    double after = baselines[component].Cumulative(ages[component] / ticksPerUnit);
                    tallies[component, componentsOut.Count] += new Tally(0, counts ? after - before : 0);
                }
            }

            now = Math.Max(now, time);
        }

        private double ShareOf(int component, List<int> present, HashSet<int> idled)
        {
            int duty = design.Duty ?? design.LineUp.Count;
            return design.Turns switch
            {
                Turns.Reported => idled.Contains(component) ? 0 : 1,
                Turns.Order => present.Take(duty).Contains(component) ? 1 : 0,
                _ => Math.Min(1, (double)duty / present.Count),
            };
        }

        // Rule 4.
        private void CountFailures(IEnumerable<Fact> instant)
        {
            IEnumerable<int> failed = instant
                .Where(fact => fact.Type == EventType.Failed)
                .Select(fact => fact.Component);
            foreach (int component in failed.Intersect(ComponentsIn))
            {
                tallies[component, componentsOut.Count] += new Tally(1, 0);
            }
        }

        private void Apply(Fact fact)
        {
            stops.RemoveAll(_ => !stopped);
            switch (fact.Type)
            {
                case EventType.Failed or EventType.Removed:
                    bool isRepeat =
                        fact.Until is null
                        && open.Exists(other =>
                            other.Component == fact.Component && other.Type == fact.Type && other.Until > fact.Time
                        );
                    open.AddRange(isRepeat ? [] : [fact]);
                    componentsOut.AddRange(componentsOut.Contains(fact.Component) ? [] : [fact.Component]);
                    break;
                case EventType.Repaired when fact.Ends is not null:
                    open.RemoveAll(other =>
                        other.Component == fact.Component && other.Until == fact.Time && !fact.Void
                    );
                    break;
                case EventType.Repaired:
                    open.RemoveAll(other => other.Component == fact.Component);
                    break;
                case EventType.Replaced:
                    open.RemoveAll(other => other.Component == fact.Component);
                    ages[fact.Component] = 0;
                    break;
                case EventType.Idled:
                    idle.Add(fact.Component);
                    break;
                case EventType.Engaged:
                    idle.Remove(fact.Component);
                    break;
                case EventType.Stopped:
                    stopped = true;
                    stops.Add(fact);
                    break;
                case EventType.Resumed
                    when fact.Until is null || (stops.Max(stop => stop.Until) ?? fact.Time) == fact.Time:
                    stopped = false;
                    break;
                case EventType.Started:
                    stopped = false;
                    open.Clear();
                    Array.Fill(ages, fact.Age * ticksPerUnit);
                    break;
            }

            componentsOut.RemoveAll(component => !open.Exists(other => other.Component == component));
        }
    }
}
