using EsosStream.Monitoring.Analysis;
using EsosStream.Monitoring.Effects;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Forecasts;
using EsosStream.Monitoring.Quality;
using EsosStream.Monitoring.Timelines;
using EsosStream.Statistics.Baselines;
using EsosStream.Statistics.Estimation;

namespace EsosStream.Monitoring.Reports;

/// <summary>
/// The whole report on a history that is held in memory: at once, all that the service works out in stages.
/// </summary>
public static class HistoryReport
{
    /// <summary>Where a system stands in the list, from the bottom up.</summary>
    private enum Standing
    {
        NoForecast,
        UnknownRisk,
        KnownRisk,
    }

    /// <param name="forecasts">
    /// How many of the riskiest systems that are still up get their risk. Under ageing each takes time.
    /// </param>
    public static async Task<FleetReport> OfAsync(
        FleetHistory history,
        AnalysisOptions options,
        bool histories,
        int forecasts,
        CancellationToken cancellation
    )
    {
        Task<T> Start<T>(Func<T> work) => Task.Run(work, cancellation);

        Fleet fleet = history.Fleet;
        FleetHistory cancellable = history.Until(cancellation);
        BaselineFit fit = await Start(() => BaselineFitter.Fit(history, cancellation));
        IReadOnlyList<Baseline> baselines = fleet.BaselinesAt(fit);
        Task<IReadOnlyList<Finding>> findings = Start(() => DataQuality.Of(cancellable, fit));

        var ledger = new Ledger(fleet, baselines);
        var final = new FinalStates();
        var keeper = new RecordKeeper(fleet);
        cancellable.Replay(new ObserverPair(ledger, new ObserverPair(final, keeper)));
        TallyTable tallies = ledger.ToTable();

        options = options with { KeepsSystems = true };
        Task<FleetAnalysis> analysis = Start(() => FleetAnalysis.Run(history, fit, tallies, options, cancellation));
        Task<IReadOnlyList<HistoryRow>?> rows = Start(() => histories ? Histories.Of(cancellable, baselines) : null);
        var forecaster = Forecaster.Create(fleet, baselines, tallies);
        Risk?[] risks = ForecastRiskiest(history, forecaster, final.States, forecasts, cancellation);
        FleetEffects? effects = (await analysis).FittedEffects;
        SystemReport[] systems =
        [
            .. final
                .Names.Select(
                    (name, i) =>
                        SystemReport.Of(fleet, name, final.States[i], risks[i]) with
                        {
                            Factor = effects?.FactorOf(name),
                            Record = keeper.Records[i],
                        }
                )
                .OrderByDescending(Rank),
        ];
        return FleetReport.Compose(fleet, history.AsOf, tallies, fit, await analysis) with
        {
            Histories = await rows,
            DataQuality = await findings,
            Systems = systems,
        };
    }

    /// <summary>A risk for each state; null for those that are stopped or not among the riskiest.</summary>
    private static Risk?[] ForecastRiskiest(
        FleetHistory history,
        Forecaster forecaster,
        List<SystemState> states,
        int count,
        CancellationToken cancellation
    )
    {
        var parallel = new ParallelOptions { CancellationToken = cancellation };
        int[] wanted = [.. Enumerable.Range(0, states.Count)];
        if (count < states.Count)
        {
            double?[] probabilities = new double?[states.Count];
            int[] up = Array.FindAll(wanted, i => states[i].IsExposed(history.Fleet));
            Parallel.ForEach(up, parallel, i => probabilities[i] = forecaster.Probability(states[i], history.AsOf));
            wanted = [.. up.OrderByDescending(i => (probabilities[i], states[i].OutCount)).Take(count)];
        }

        var risks = new Risk?[states.Count];
        Parallel.ForEach(wanted, parallel, i => risks[i] = forecaster.Forecast(states[i], history.AsOf));
        return risks;
    }

    private static (Standing, double Probability, int Level) Rank(SystemReport system) =>
        system switch
        {
            { Risk.Probability: { } probability } => (Standing.KnownRisk, probability, system.Level),
            { State: Condition.Down } => (Standing.KnownRisk, 1, system.Level),
            { Risk: not null } => (Standing.UnknownRisk, 0, system.Level),
            _ => (Standing.NoForecast, 0, system.Level),
        };

    private sealed class FinalStates : TimelineObserver
    {
        public List<string> Names { get; } = [];

        public List<SystemState> States { get; } = [];

        public override void Finished(string system, SystemState state)
        {
            Names.Add(system);
            States.Add(state);
        }
    }
}
