using System.Collections.Concurrent;
using EsosStream.Engine.Fleets;
using EsosStream.Engine.Views;
using EsosStream.Monitoring.Decisions;
using EsosStream.Monitoring.Sites;
using EsosStream.Monitoring.Time;

namespace EsosStream.Engine.Sites;

/// <summary>What can be asked about the sites.</summary>
public sealed class SiteView(FleetStore store, IReadOnlyDictionary<string, FleetView> fleets)
{
    /// <summary>Up to so many members in all, a request can afford to forecast every site.</summary>
    private const int FewMembers = 500;

    private readonly ConcurrentDictionary<string, (SiteState State, SiteReport Report)> latest = [];

    /// <summary>As they were last judged or asked about by this worker.</summary>
    public IEnumerable<SiteReport> Latest => latest.Values.Select(one => one.Report);

    public async Task<T> AskAsync<T>(Site site, Func<SiteForecast, T> ask, CancellationToken cancellation)
    {
        SiteForecast[] forecasts = await ForecastsAsync([site], cancellation);
        return await Background.RunAsync(() => ask(forecasts[0]));
    }

    /// <summary>By falling risk. Of many, those whose members have not changed are as they were last judged.</summary>
    public async Task<SiteReport[]> ListAsync(CancellationToken cancellation)
    {
        IReadOnlyList<Site> sites = store.Catalog.Sites;
        if (sites.Sum(site => site.Members.Count) > FewMembers)
        {
            (SiteState[] states, _) = await store.Database.ReadAsync(
                snapshot => SiteJudge.ReadAsync(store, snapshot, sites),
                cancellation
            );
            sites =
            [
                .. from now in states
                where
                    !latest.TryGetValue(now.Site.Name, out (SiteState State, SiteReport) then)
                    || !then.State.IsLike(now)
                select now.Site,
            ];
        }

        SiteForecast[] forecasts = await ForecastsAsync(sites, cancellation);
        return await Background.RunAsync(() =>
        {
            foreach (SiteForecast forecast in forecasts)
            {
                cancellation.ThrowIfCancellationRequested();
                Assess(forecast);
            }

            return SiteReport.RiskiestFirst(Latest).ToArray();
        });
    }

    /// <summary>The same repairs, with those of sites' members valued by what they do for those sites.</summary>
    public async Task<IEnumerable<PlanItem>> RerankAsync(
        IReadOnlyList<PlanItem> items,
        Site? also,
        CancellationToken cancellation
    )
    {
        // A repair that does little for its system may do much for a site.
        IEnumerable<SiteMember> members = Latest
            .SelectMany(
                site => site.Members.Where(member => member.Out.Count > 0),
                (_, member) => new SiteMember(member.Fleet, member.System)
            )
            .Concat(items.Select(item => new SiteMember(item.Fleet, item.System)))
            .Concat(also?.Members ?? []);
        SiteForecast[] forecasts = await ForecastsAsync(SitesOf(members), cancellation);
        return await Background.RunAsync(() =>
            SitePlan.Merge(items, forecasts.TakeWhile(_ => !cancellation.IsCancellationRequested))
        );
    }

    /// <summary>Rows of systems' schedules, with what stands in their way at their sites.</summary>
    /// <param name="supposed">A job that stands in place of the one with its id, stored or not.</param>
    public async Task<IReadOnlyList<JobReport>> WithClashesAsync(
        IReadOnlyList<JobReport> rows,
        BookedJob? supposed,
        CancellationToken cancellation
    )
    {
        SiteForecast[] forecasts = await ForecastsAsync(
            SitesOf(rows.Select(row => new SiteMember(row.Fleet, row.System))),
            cancellation
        );
        IReadOnlyList<BookedJob> JobsOf(SiteMember name, MemberState member) =>
            [
                .. member.Jobs.Where(job => job.Id != supposed?.Id),
                .. supposed is not null && name == new SiteMember(supposed.Fleet.Name, supposed.System)
                    ? [supposed]
                    : (BookedJob[])[],
            ];
        return SiteSchedule.AddClashes(
            rows,
            forecasts.Select(one => new SiteSchedule(
                one.State,
                [.. one.Site.Members.Zip(one.Members, JobsOf)],
                one.AsOf
            ))
        );
    }

    internal SiteAssessment Assess(SiteForecast forecast)
    {
        var assessment = SiteAssessment.Of(forecast);
        latest[forecast.Site.Name] = (forecast.State, assessment.Report);
        return assessment;
    }

    /// <summary>Reads the members. Nothing is worked out until a forecast is asked.</summary>
    internal async Task<SiteForecast[]> ForecastsAsync(IReadOnlyList<Site> sites, CancellationToken cancellation)
    {
        Dictionary<SiteMember, (MemberState State, Instant AsOf)> all = [];
        foreach (
            IGrouping<string, SiteMember> members in sites
                .SelectMany(site => site.Members)
                .Distinct()
                .GroupBy(member => member.Fleet)
        )
        {
            FleetAdvice advice = await fleets[members.Key].AdviceAsync(cancellation);
            foreach (
                (SiteMember member, MemberState state) in members.Zip(
                    await advice.MembersAsync([.. members.Select(member => member.System)], cancellation)
                )
            )
            {
                all[member] = (state, advice.AsOf);
            }
        }

        return
        [
            .. sites.Select(site => new SiteForecast(
                site,
                [.. site.Members.Select(member => all[member].State)],
                site.Members.Max(member => all[member].AsOf)
            )),
        ];
    }

    private Site[] SitesOf(IEnumerable<SiteMember> members) =>
        [.. members.SelectMany(member => store.Catalog.SitesOf[member]).DistinctBy(site => site.Name)];
}
