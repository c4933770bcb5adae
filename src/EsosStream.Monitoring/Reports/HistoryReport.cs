using EsosStream.Monitoring.Analysis;
using EsosStream.Monitoring.Decisions;
using EsosStream.Monitoring.Effects;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Forecasts;
using EsosStream.Monitoring.Quality;
using EsosStream.Monitoring.Timelines;
using EsosStream.Statistics.Estimation;

namespace EsosStream.Monitoring.Reports;

/// <summary>
/// The whole report on a history that is held in memory: at once, all that the service works out in stages.
/// </summary>
public static class HistoryReport
{
    private const int MostPlanItems = 1000;

    /// <param name="forecasts">
    /// How many of the riskiest systems that are still up get their risk, with and without their consequences. Under
    /// ageing each takes time.
    /// </param>
    /// <param name="period">That of the outlook, in time units; null for the usual one.</param>
    public static async Task<FleetReport> OfAsync(
        FleetHistory history,
        AnalysisOptions options,
        bool histories,
        int forecasts,
        double? period,
        CancellationToken cancellation
    )
    {
        Task<T> Start<T>(Func<T> work) => Task.Run(work, cancellation);

        Fleet fleet = history.Fleet;
        FleetHistory cancellable = history.Until(cancellation);
        (FleetFit fit, FleetAnalysis analysis, TallyTable tallies) = await Start(() =>
            FleetFit.Analyse(history, options, cancellation)
        );
        Task<IReadOnlyList<Finding>> findings = Start(() => DataQuality.Of(cancellable, fit.Baselines));
        Task<IReadOnlyList<HistoryRow>?> rows = Start(() =>
            histories ? Histories.Of(cancellable, fleet.BaselinesAt(fit.Baselines)) : null
        );

        var model = new FittedModel(fleet, fit, tallies);
        SystemHealth[] healths =
        [
            .. history
                .Systems.ToArray()
                .AsParallel()
                .AsOrdered()
                .WithCancellation(cancellation)
                .Select(system => model.Profiler.HealthOf(system, history.AsOf))
                .Where(health => health.State.Phase != Phase.Unseen),
        ];
        Advisor advisor = model.Advisor;
        Task<Outlook?> outlook = Start(() =>
            forecasts == 0 ? null : OutlookOf(history, advisor, healths, period, cancellation)
        );
        Risk?[] risks = ForecastRiskiest(history, advisor, healths, forecasts, cancellation);
        SystemReport[] systems =
        [
            .. SystemReport.RiskiestFirst(
                healths.Zip(risks, (health, risk) => SystemReport.Of(fleet, health.System, health.State, risk, health))
            ),
        ];
        return FleetReport.Compose(fleet, history.AsOf, tallies, fit.Baselines, analysis) with
        {
            Model = model,
            Histories = await rows,
            DataQuality = await findings,
            Systems = systems,
            Plan = forecasts == 0 ? null : PlanOf(history, advisor, healths, risks, cancellation),
            Outlook = await outlook,
            Schedule = ScheduleOf(history, advisor, healths),
        };
    }

    /// <summary>From the systems that have a forecast, and some of those that are down.</summary>
    private static PlanItem[] PlanOf(
        FleetHistory history,
        Advisor advisor,
        SystemHealth[] healths,
        Risk?[] risks,
        CancellationToken cancellation
    ) =>
        [
            .. RepairPlan
                .ForCrews(
                    history.Fleet,
                    [
                        .. healths
                            .Where((health, i) => risks[i] is not null && !health.State.IsDown)
                            .Concat(
                                healths
                                    .Where(health => health.State.Condition == Condition.Down)
                                    .OrderBy(health =>
                                        health.State.Design.RepairsNeeded(health.State.OutSet)
                                        / history.Fleet.ConsequenceOf(health.System)
                                    )
                                    .Take(MostPlanItems)
                            )
                            .AsParallel()
                            .AsOrdered()
                            .WithCancellation(cancellation)
                            .SelectMany(health =>
                                RepairPlan.Of(advisor, health.System, health.State, history.AsOf, health)
                            ),
                    ],
                    healths.Where(one => one.State.Phase != Phase.Stopped).Sum(one => one.State.OutSet.Count)
                )
                .Take(MostPlanItems),
        ];

    private static Outlook OutlookOf(
        FleetHistory history,
        Advisor advisor,
        SystemHealth[] healths,
        double? period,
        CancellationToken cancellation
    )
    {
        SystemHealth[] running = Array.FindAll(healths, health => health.State.Phase != Phase.Stopped);
        return Outlook.Of(
            advisor,
            [.. Outlook.SampleOf(running).Select(one => (one.State, one))],
            running.Length,
            history.AsOf,
            period,
            cancellation
        );
    }

    private static JobReport[]? ScheduleOf(FleetHistory history, Advisor advisor, SystemHealth[] healths)
    {
        Dictionary<string, SystemHealth> byName = healths.ToDictionary(health => health.System);
        JobReport[] jobs =
        [
            .. history
                .Systems.Where(system => byName.ContainsKey(system.Name))
                .Select(system =>
                    (Health: byName[system.Name], Jobs: Job.Open(byName[system.Name].State, system, history.AsOf))
                )
                .Where(one => one.Jobs.Length > 0)
                .Take(MostPlanItems)
                .SelectMany(one =>
                    Schedule
                        .Of(
                            advisor,
                            one.Health,
                            one.Health.State,
                            history.AsOf,
                            one.Jobs.Select(job => BookedJob.ByStart(history.Fleet, one.Health.System, job))
                        )
                        .Jobs
                )
                .OrderBy(job => job.From.Time),
        ];
        return jobs.Length > 0 ? jobs : null;
    }

    /// <summary>A risk for each system; null for those that are stopped or not among the riskiest.</summary>
    private static Risk?[] ForecastRiskiest(
        FleetHistory history,
        Advisor advisor,
        SystemHealth[] systems,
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
                probabilities[i] = advisor.Forecaster.Probability(systems[i].State, history.AsOf, systems[i])
            );
            IEnumerable<int> Top(Func<int, double> weight) =>
                up.OrderByDescending(i => (probabilities[i] * weight(i), systems[i].State.OutCount)).Take(count);

            wanted = [.. Top(_ => 1).Union(Top(i => history.Fleet.ConsequenceOf(systems[i].System)))];
        }

        var risks = new Risk?[systems.Length];
        Parallel.ForEach(wanted, parallel, i =>
            risks[i] = advisor.Forecast(systems[i].State, history.AsOf, systems[i])
        );
        return risks;
    }
}
