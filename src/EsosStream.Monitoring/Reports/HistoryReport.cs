using EsosStream.Monitoring.Analysis;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Forecasts;
using EsosStream.Monitoring.Quality;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;
using EsosStream.Statistics.Baselines;
using EsosStream.Statistics.Estimation;

namespace EsosStream.Monitoring.Reports;

/// <summary>The whole report on a history that is held in memory: at once, all that the service works out in stages.</summary>
public static class HistoryReport
{
    /// <param name="forecasts">How many of the riskiest systems that are still up get their risk. Under ageing each takes time.</param>
    public static async Task<FleetReport> OfAsync(
        FleetHistory history,
        AnalysisOptions options,
        bool histories,
        int forecasts,
        CancellationToken cancellation
    )
    {
        Task<T> Start<T>(Func<T> work) => Task.Run(work, cancellation);

        FleetHistory watched = history.Until(cancellation);
        Task<IReadOnlyList<Finding>> findings = Start(() => DataQuality.Of(watched));
        BaselineFit fit = await Start(() => BaselineFitter.Fit(history, cancellation));
        IReadOnlyList<Baseline> baselines = history.Fleet.BaselinesAt(fit);
        var census = new Census(new(history.Fleet, baselines));
        watched.Replay(census);
        TallyTable tallies = census.Ledger.ToTable();

        Task<FleetAnalysis> analysis = Start(() => FleetAnalysis.Run(history, fit, tallies, options, cancellation));
        Task<IReadOnlyList<HistoryRow>?> rows = Start(() => histories ? Histories.Of(watched, baselines) : null);
        SystemReport[] systems = Rank(
            history,
            Forecaster.Create(history.Fleet, baselines, tallies),
            census.Systems,
            forecasts,
            cancellation
        );
        return FleetReport.Compose(history.Fleet, history.AsOf, tallies, fit, await analysis) with
        {
            Histories = await rows,
            DataQuality = await findings,
            Systems = systems,
        };
    }

    private static SystemReport[] Rank(
        FleetHistory history,
        Forecaster forecaster,
        List<(string Name, SystemState State)> systems,
        int forecasts,
        CancellationToken cancellation
    )
    {
        var parallel = new ParallelOptions { CancellationToken = cancellation };
        int[] wanted = [.. Enumerable.Range(0, systems.Count)];
        if (forecasts < systems.Count)
        {
            double?[] chances = new double?[systems.Count];
            int[] up = Array.FindAll(wanted, i => systems[i].State.IsExposed(history.Fleet));
            Parallel.ForEach(up, parallel, i => chances[i] = forecaster.Probability(systems[i].State, history.AsOf));
            wanted = [.. up.OrderByDescending(i => (chances[i], systems[i].State.OutCount)).Take(forecasts)];
        }

        var risks = new Risk?[systems.Count];
        Parallel.ForEach(wanted, parallel, i => risks[i] = forecaster.Forecast(systems[i].State, history.AsOf));
        return
        [
            .. systems
                .Select((system, i) => SystemReport.Of(history.Fleet, system.Name, system.State, risks[i]))
                .OrderByDescending(system =>
                    (
                        system.Risk?.Probability
                            ?? (
                                system.State == Condition.Down ? 1
                                : system.Risk is null ? -2
                                : -1
                            ),
                        system.Level
                    )
                ),
        ];
    }

    private sealed class Census(Ledger ledger) : TimelineObserver
    {
        public Ledger Ledger => ledger;

        public List<(string Name, SystemState State)> Systems { get; } = [];

        public override void Exposed(SystemState state, Duration length) => ledger.Exposed(state, length);

        public override void Failed(SystemState state, int component) => ledger.Failed(state, component);

        public override void Finished(string system, SystemState state) => Systems.Add((system, state));
    }
}
