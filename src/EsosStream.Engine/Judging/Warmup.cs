using System.Text.Json;
using EsosStream.Monitoring;
using EsosStream.Monitoring.Alerts;
using EsosStream.Monitoring.Analysis;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;
using EsosStream.Statistics.Baselines;
using EsosStream.Statistics.Estimation;

namespace EsosStream.Engine.Judging;

/// <summary>
/// Compiling the forecast's code takes longer than the state lane waits, so the first alert would lack figures.
/// </summary>
internal static class Warmup
{
    /// <summary>Judges a made-up system, and throws the result away.</summary>
    public static void Run()
    {
        foreach (Baseline baseline in (Baseline[])[new Exponential(), new Weibull(2, 100)])
        {
            var fleet = new Fleet("warmup", ["a", "b", "c"], failsAt: 3)
            {
                Baselines = [.. Enumerable.Repeat(new BaselineSpec(baseline), 3)],
            };
            var tallies = new TallyTable(fleet.Components.Count, fleet.Design.Levels);
            for (int component = 0; component < tallies.Components; component++)
            {
                tallies[component, 0] = new(Failures: 5, Exposure: 10);
            }

            var state = new SystemState(
                fleet.Design,
                Phase.Running,
                Instant.Epoch,
                [0],
                fleet.Ageing ? new double[3] : []
            );
            var rules = new SystemRules(fleet, new(DateTime.UnixEpoch, Instant.Epoch));
            Assessment assessment = rules.Assess(
                new FittedModel(fleet, FleetFit.None, tallies).Advisor,
                state,
                SystemAlerts.None
            );
            foreach (AlertChange change in rules.Judge("warmup", state, SystemAlerts.None, assessment))
            {
                JsonSerializer.Serialize(change.Message, Json.Options);
            }
        }
    }
}
