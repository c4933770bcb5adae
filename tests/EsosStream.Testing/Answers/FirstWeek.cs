using EsosStream.Monitoring.Alerts;
using EsosStream.Monitoring.Analysis;
using EsosStream.Monitoring.Effects;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;

namespace EsosStream.Testing.Answers;

/// <summary>The alerts of a new plant's first week, judged by the service's rule after every event.</summary>
/// <param name="InAlert">The systems that were ever in alert with every component in.</param>
/// <param name="Lost">The times that a system lost its redundancy; <paramref name="Announced"/> of them raised that alert.</param>
public sealed record FirstWeek(int Systems, int InAlert, int Lost, int Announced)
{
    private const double Hours = 168;

    /// <summary>Of 10 to 200 pairs or triples, with lives of 2,000 to 50,000 hours, and nothing stated beforehand.</summary>
    /// <remarks>As new equipment does, one more part trips between a minute and a day after the start.</remarks>
    public static FirstWeek Of(int seed, AlertEvidence evidence)
    {
        var random = new Random(seed);
        int count = (int)(10 * Math.Pow(20, random.NextDouble()));
        var kind = new TruePlant(
            "new",
            [.. Enumerable.Repeat(2000 * Math.Pow(25, random.NextDouble()), random.Next(2, 4))],
            FailsAt: 2
        );
        Fleet fleet = kind.ToFleet() with { Alerts = new() { Evidence = evidence } };
        var log = new FleetLog(fleet);
        SortedSet<double> times = [];
        foreach (string name in Enumerable.Range(0, count).Select(LoggedPlant.NameOf))
        {
            log.Add(name, new(new(0), EventType.Started));
            void Note(double time, EventType type, int part)
            {
                log.Add(name, new(new(time), type, part));
                times.Add(time);
            }

            new TrueSystem(kind, factor: 1) { Log = Note }.Run(random, Hours, repairs: true);
        }

        double trip = Math.Pow(24 * 60, random.NextDouble()) / 60;
        log.Add(LoggedPlant.NameOf(0), new(new(trip), EventType.Failed, 0));
        times.Add(trip);

        Dictionary<string, SystemAlerts> alerts = [];
        HashSet<string> inAlert = [];
        (int lost, int announced) = (0, 0);
        foreach (double time in times.Prepend(0.01))
        {
            FleetHistory history = log.ToHistory(new Instant(time));
            var model = FittedModel.Of(history, default);
            var rules = new SystemRules(fleet, new(DateTime.UnixEpoch.AddHours(time), history.AsOf));
            foreach (SystemHealth system in history.Systems.Select(one => model.Profiler.HealthOf(one, history.AsOf)))
            {
                SystemAlerts now = alerts.GetValueOrDefault(system.System, SystemAlerts.None);
                now = alerts[system.System] = rules
                    .Judge(system.System, system.State, now, rules.AssessBriefly(model.Advisor, system.State, system))
                    .Aggregate(now, (all, change) => all.With(change.Name, change.State));
                inAlert.UnionWith(system.State.OutSet.IsEmpty && now.AtRisk is FiringAlert ? [system.System] : []);
                lost += system.State.OutSet.Count == 1 ? 1 : 0;
                announced += system.State.OutSet.Count == 1 && now.RedundancyLost is FiringAlert ? 1 : 0;
            }
        }

        return new(count, inAlert.Count, lost, announced);
    }
}
