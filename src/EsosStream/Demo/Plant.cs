using System.Diagnostics;
using System.Globalization;
using EsosStream.Formats.Fleets;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Simulation;
using EsosStream.Monitoring.Time;

namespace EsosStream.Demo;

/// <summary>The simulated plant: what happens in the fleets of <c>examples/plant.yaml</c>, and when.</summary>
internal sealed class Plant
{
    private const string FileName = "plant.yaml";
    private const string OwnSystem = "my-building";

    // Short enough that the bounds are still seen to narrow.
    private const int HistoryDays = 180;
    private const int ChillerHistoryDays = 730;
    private const int LongestPlayDays = 36_500;

    // Time enough to open a page, and then to see the pump sicken.
    private const int DaysToWatch = 5;

    private static readonly Duration Second = Duration.From(TimeSpan.FromSeconds(1));
    private static readonly Duration Day = Duration.From(TimeSpan.FromDays(1));

    private readonly PlantClock clock;
    private readonly bool resumed;
    private readonly FleetSimulator feedPumps;
    private readonly (Fleet Fleet, IEnumerator<FleetEvent> Upcoming)[] fastFleets;

    /// <param name="resumed">
    /// Whether an earlier play has sent a history already. Every system then begins a new run.
    /// </param>
    public Plant(PlantClock clock, bool resumed)
    {
        (this.clock, this.resumed) = (clock, resumed);
        Instant start = resumed ? clock.Start : clock.Start - (Day * HistoryDays);
        feedPumps = Simulator("feed-pumps", "boiler", 6, start) with
        {
            RepairTime = 12,
            ObservationTime = LongestPlayDays * 24,
            Effects = new() { Defects = new(Time: 1800, Length: 200, ReadEvery: 12) },
        };
        FleetSimulator[] fleets =
        [
            Simulator("cooling-pumps", "station", 40, start) with
            {
                RepairTime = 48,
                Effects = new() { Spread = 0.7 },
            },
            Simulator("booster-pumps", "booster", 20, start) with
            {
                RepairTime = 48,
                Effects = new() { FailsToStart = 0.08 },
            },
            Simulator("wash-tanks", "line", 16, start) with
            {
                RepairTime = 36,
            },
            feedPumps,
            Simulator("conveyor-drives", "belt", 30, start) with
            {
                RepairTime = 48,
                Replace = true,
            },
        ];
        fastFleets = [.. fleets.Select(simulator => (simulator.Fleet, simulator.Events().GetEnumerator()))];
        Array.ForEach(fastFleets, fleet => fleet.Upcoming.MoveNext());
    }

    public static FleetCatalog Catalog { get; } = Load();

    /// <summary>A failure, now, in a system that the simulation leaves to the user.</summary>
    public FleetEvent Invitation
    {
        get
        {
            Instant wholeSecond = Instant.Epoch + (Second * Math.Floor((clock.Began - Instant.Epoch) / Second));
            return new(Chillers, OwnSystem, new(wholeSecond, EventType.Failed, Subject: 0));
        }
    }

    /// <summary>The first failure to come, after some days, of a pump whose defect has given warnings.</summary>
    public (FleetEvent Failure, TimeSpan InPlay) Sickness()
    {
        Dictionary<(string, Subject), int> warnings = [];
        foreach (FleetEvent e in feedPumps.Events().Where(e => e.Event.Time > clock.Start))
        {
            (string, Subject) pump = (e.System, e.Event.Subject);
            if (e.Event.Type == EventType.Warning)
            {
                warnings[pump] = warnings.GetValueOrDefault(pump) + 1;
            }
            else if (
                e.Event.Type == EventType.Failed
                && warnings.Remove(pump, out int count)
                && count > 2
                && e.Event.Time > clock.Start + (Day * DaysToWatch)
            )
            {
                double hours = 24 * ((e.Event.Time - clock.Start) / Day);
                return (e, TimeSpan.FromSeconds(hours / PlantClock.HoursPerSecond));
            }
        }

        throw new UnreachableException();
    }

    private static Fleet Chillers => Catalog.Choose("chillers");

    /// <summary>The past of the fleet that runs in real time.</summary>
    public IEnumerable<FleetEvent> RealTimeHistory()
    {
        if (resumed)
        {
            return [];
        }

        FleetSimulator past = Simulator(Chillers.Name, "building", 12, clock.Began - (Day * ChillerHistoryDays));
        past = past with
        {
            RepairTime = 96,
            ObservationTime = ChillerHistoryDays * 24,
            Replace = true,
            Effects = new() { Season = 1 },
        };
        return past.Events().Append(new(Chillers, OwnSystem, new(clock.Began - Day, EventType.Started)));
    }

    /// <summary>
    /// What has happened in fast time since the last call, and a heartbeat that moves each fleet's clock.
    /// </summary>
    public IEnumerable<FleetEvent> Advance(TimeSpan played)
    {
        Instant now = clock.After(played);
        foreach ((Fleet fleet, IEnumerator<FleetEvent> upcoming) in fastFleets)
        {
            // With repairs, a fleet's events never end.
            for (; upcoming.Current.Event.Time <= now; upcoming.MoveNext())
            {
                yield return upcoming.Current;
            }

            yield return new(fleet, "", new(now, EventType.Heartbeat));
        }
    }

    private static FleetCatalog Load()
    {
        using StreamReader file = new(typeof(Plant).Assembly.GetManifestResourceStream(FileName)!);
        return FleetFile.Parse(file.ReadToEnd(), FileName);
    }

    // A first play is always the same one.
    // A resumed play must not repeat its failures, which would count as new evidence.
    private FleetSimulator Simulator(string fleet, string prefix, int systems, Instant start) =>
        new(Catalog.Choose(fleet), systems, Seed: systems + (resumed ? (long)start.Ticks : 0))
        {
            Start = start,
            Name = index => string.Create(CultureInfo.InvariantCulture, $"{prefix}-{index + 1:00}"),
        };
}
