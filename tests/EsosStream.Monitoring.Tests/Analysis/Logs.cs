using EsosStream.Monitoring.Analysis;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Reports;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;

namespace EsosStream.Monitoring.Tests.Analysis;

/// <summary>Fleets in elapsed time, whose components are a, b, c and so on.</summary>
internal static class Logs
{
    /// <summary>Table 1 of the paper.</summary>
    public static FleetHistory PapersTable { get; } =
        Of(
            Design(3, failsAt: 2),
            [(0.22, 0), (0.58, 1)],
            [(0.01, 0), (0.32, 1)],
            [(0.23, 2), (0.84, 1)],
            [(0.14, 0), (0.32, 2)],
            [(0.24, 1), (0.39, 0)],
            [(0.05, 0), (0.20, 1)],
            [(0.17, 1), (0.25, 0)],
            [(0.37, 0), (1.32, 2)],
            [(0.05, 0), (0.29, 1)],
            [(0.16, 1), (0.21, 0)]
        );

    public static Fleet Design(int components, int failsAt, BaselineSpec? baseline = null) =>
        new Fleet("f", [.. Enumerable.Range('a', components).Select(letter => $"{(char)letter}")], failsAt)
        {
            Baselines = [.. Enumerable.Repeat(baseline ?? BaselineSpec.Default, components)],
        }.InElapsedTime();

    /// <summary>With these true multipliers, by component and level.</summary>
    public static Fleet Truly(BaselineSpec? baseline, params double[][] multipliers) =>
        Design(multipliers.Length, multipliers[0].Length, baseline) with
        {
            Multipliers = multipliers,
        };

    /// <summary>Systems that start at 0 and have these failures.</summary>
    public static FleetHistory Of(Fleet fleet, params (double Time, int Component)[][] systems)
    {
        var log = new FleetLog(fleet);
        foreach ((int system, (double Time, int Component)[] failures) in systems.Index())
        {
            log.Add($"s{system}", new(Instant.Epoch, EventType.Started));
            Array.ForEach(failures, failure =>
                log.Add($"s{system}", new(new Instant(failure.Time), EventType.Failed, failure.Component))
            );
        }

        return log.ToHistory();
    }

    public static FleetHistory Under(this FleetHistory history, BaselineSpec baseline) =>
        history with
        {
            Fleet = history.Fleet with { Baselines = [.. history.Fleet.Components.Select(_ => baseline)] },
        };

    public static FleetReport Report(this FleetHistory history, int replicates = 2000)
    {
        BaselineFit fit = BaselineFitter.Fit(history, default);
        return FleetReport.Compose(
            history.Fleet,
            history.AsOf,
            history.Tally(history.Fleet.BaselinesAt(fit)),
            fit,
            FleetAnalysis.Run(history, fit, new(replicates), default)
        );
    }
}
