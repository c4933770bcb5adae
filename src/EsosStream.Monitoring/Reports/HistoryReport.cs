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
    private enum Tier
    {
        NoForecast,
        UnknownRisk,
        KnownRisk,
    }

    /// <param name="forecasts">
    /// How many of the riskiest systems that are still up get their risk, with and without their consequences. Under
    /// ageing each takes time.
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

        TallyTable tallies = cancellable.Tally(baselines);
        Task<IReadOnlyList<HistoryRow>?> rows = Start(() => histories ? Histories.Of(cancellable, baselines) : null);
        FleetAnalysis analysis = await Start(() => FleetAnalysis.Run(history, fit, tallies, options, cancellation));

        var profiler = new Profiler(fleet, baselines, analysis.Model);
        Standing[] standings =
        [
            .. history
                .Systems.ToArray()
                .AsParallel()
                .AsOrdered()
                .WithCancellation(cancellation)
                .Select(system => profiler.StandingOf(system, history.AsOf))
                .Where(standing => standing.State.Phase != Phase.Unseen),
        ];
        var forecaster = Forecaster.Create(fleet, baselines, tallies, analysis.Model);
        Risk?[] risks = ForecastRiskiest(history, forecaster, standings, forecasts, cancellation);
        SystemReport[] systems =
        [
            .. standings
                .Zip(risks, (standing, risk) => SystemReport.Of(fleet, standing.System, standing.State, risk, standing))
                .OrderByDescending(Rank),
        ];
        return FleetReport.Compose(fleet, history.AsOf, tallies, fit, analysis) with
        {
            Histories = await rows,
            DataQuality = await findings,
            Systems = systems,
        };
    }

    /// <summary>A risk for each system; null for those that are stopped or not among the riskiest.</summary>
    private static Risk?[] ForecastRiskiest(
        FleetHistory history,
        Forecaster forecaster,
        Standing[] systems,
        int count,
        CancellationToken cancellation
    )
    {
        var parallel = new ParallelOptions { CancellationToken = cancellation };
        int[] wanted = [.. Enumerable.Range(0, systems.Length)];
        if (count < systems.Length)
        {
            double?[] probabilities = new double?[systems.Length];
            int[] up = Array.FindAll(wanted, i => systems[i].State.IsExposed);
            Parallel.ForEach(up, parallel, i =>
                probabilities[i] = forecaster.Probability(systems[i].State, history.AsOf, systems[i])
            );
            IEnumerable<int> Top(Func<int, double> weight) =>
                up.OrderByDescending(i => (probabilities[i] * weight(i), systems[i].State.OutCount)).Take(count);

            wanted = [.. Top(_ => 1).Union(Top(i => history.Fleet.ConsequenceOf(systems[i].System)))];
        }

        var risks = new Risk?[systems.Length];
        Parallel.ForEach(wanted, parallel, i =>
            risks[i] = forecaster.Forecast(systems[i].State, history.AsOf, systems[i])
        );
        return risks;
    }

    private static (Tier, double Probability, int Level) Rank(SystemReport system) =>
        system switch
        {
            { Risk.Probability: { } probability } => (Tier.KnownRisk, probability, system.Level),
            { State: Condition.Down } => (Tier.KnownRisk, 1, system.Level),
            { Risk: not null } => (Tier.UnknownRisk, 0, system.Level),
            _ => (Tier.NoForecast, 0, system.Level),
        };
}
