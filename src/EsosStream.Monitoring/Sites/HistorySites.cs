using EsosStream.Monitoring.Analysis;
using EsosStream.Monitoring.Decisions;
using EsosStream.Monitoring.Effects;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Reports;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;

namespace EsosStream.Monitoring.Sites;

/// <summary>Sites in the reports on histories that are held in memory.</summary>
public static class HistorySites
{
    /// <summary>The same reports with their sites, and with their plans and schedules as those make them.</summary>
    /// <param name="fleets">Those that were read, with events or without. A site that needs any other is left out.</param>
    /// <param name="fits">Each report is from <see cref="HistoryReport"/>.</param>
    public static FleetReport[] AddTo(
        IReadOnlyList<(FleetHistory History, FleetReport Report)> fits,
        IEnumerable<Fleet> fleets,
        IEnumerable<Site> sites,
        CancellationToken cancellation
    )
    {
        Instant asOf = fits.Max(fit => fit.History.AsOf);
        Dictionary<string, Lazy<Func<string, MemberState>>> members = fleets.ToDictionary(
            fleet => fleet.Name,
            fleet => new Lazy<Func<string, MemberState>>(() =>
            {
                (FleetHistory? history, FleetReport? report) = fits.FirstOrDefault(fit =>
                    fit.Report.Fleet == fleet.Name
                );
                history ??= new FleetLog(fits[0].History.Fleet.Elapsed ? fleet.InElapsedTime() : fleet).ToHistory(asOf);
                return MembersOf(history, report?.Model ?? FittedModel.Of(history, cancellation));
            })
        );
        SiteForecast[] forecasts =
        [
            .. from site in sites
            where site.Members.All(member => members.ContainsKey(member.Fleet))
            select new SiteForecast(
                site,
                [.. site.Members.Select(member => members[member.Fleet].Value(member.System))],
                asOf
            ),
        ];
        SiteReport[] reports =
        [
            .. SiteReport.RiskiestFirst(forecasts.AsParallel().WithCancellation(cancellation).Select(SiteReport.Of)),
        ];
        PlanItem[] plan = [.. SitePlan.Merge(fits.SelectMany(fit => fit.Report.Plan ?? []), forecasts)];
        SiteSchedule[] schedules = Array.ConvertAll(forecasts, SiteSchedule.For);
        return
        [
            .. from fit in fits
            let own = Array.FindAll(reports, site => site.Members.Any(member => member.Fleet == fit.Report.Fleet))
            select own.Length == 0
                ? fit.Report
                : fit.Report with
                {
                    Sites = own,
                    Plan = fit.Report.Plan is null ? null : Array.FindAll(plan, item => item.Fleet == fit.Report.Fleet),
                    Schedule = fit.Report.Schedule is { } jobs ? SiteSchedule.AddClashes(jobs, schedules) : null,
                },
        ];
    }

    private static Func<string, MemberState> MembersOf(FleetHistory history, FittedModel model)
    {
        Dictionary<string, SystemHistory> systems = history.Systems.ToDictionary(system => system.Name);
        return name =>
        {
            SystemHistory system = systems.GetValueOrDefault(name, new(name, []));
            SystemHealth health = model.Profiler.HealthOf(system, history.AsOf);
            IEnumerable<Job> jobs = Job.Open(health.State, system, history.AsOf);
            return new(
                model,
                health.State,
                health,
                [.. jobs.Select(job => BookedJob.ByStart(history.Fleet, name, job))]
            );
        };
    }
}
