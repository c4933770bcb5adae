using EsosStream.Monitoring.Decisions;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Forecasts;
using EsosStream.Monitoring.Time;

namespace EsosStream.Monitoring.Sites;

/// <summary>What stands in one job's way at a site.</summary>
/// <param name="ClashesWith">The other members that have work at the same time, or are among <c>outNow</c>.</param>
/// <param name="OutNow">
/// The members that are unavailable or degraded now, if the job takes the site down unless they are back in order.
/// The job's own member can be one.
/// </param>
/// <param name="TakesDown">Whether it takes the site down, alone, with other work or with what is out now.</param>
public sealed record SiteClash(
    string Site,
    IReadOnlyList<string> ClashesWith,
    IReadOnlyList<string> OutNow,
    bool TakesDown
);

/// <summary>The work on all of a site's members, laid over each other.</summary>
public sealed class SiteSchedule
{
    private readonly SiteState state;
    private readonly Instant asOf;
    private readonly (int Member, BookedJob Booked)[] jobs;
    private readonly Period[] periods;

    /// <param name="booked">By member, the jobs that are under way or have not begun.</param>
    public SiteSchedule(SiteState state, IReadOnlyList<IReadOnlyList<BookedJob>> booked, Instant asOf)
    {
        (this.state, this.asOf) = (state, asOf);
        jobs =
        [
            .. booked.SelectMany((own, member) => own.Select(job => (member, job))).OrderBy(one => one.job.Job.From),
        ];
        List<WorkPeriod>[] ofMembers =
        [
            .. booked.Select(
                (own, member) => new Clashes(state.Members[member], [.. own.Select(one => one.Job)], asOf).Periods
            ),
        ];
        Instant[] times =
        [
            .. ofMembers.SelectMany(own => own, (_, period) => period.Until).Append(asOf).Distinct().Order(),
        ];
        periods = [.. times.Zip(times.Skip(1), (from, until) => PeriodOf(from, until, ofMembers))];
    }

    /// <summary>Soonest first.</summary>
    public IEnumerable<(BookedJob Job, SiteClash Clash)> ByJob =>
        jobs.Select(one => (one.Booked, ClashOf(one.Member, one.Booked.Job)));

    public static SiteSchedule For(SiteForecast now) =>
        new(now.State, [.. now.Members.Select(member => member.Jobs)], now.AsOf);

    public static Schedule Of(SiteForecast now) =>
        now
            .Members.Select(member => member.Model)
            .Distinct()
            .Aggregate(For(now).WithRisks(now), (sure, model) => model.Qualify(sure));

    /// <summary>Rows of systems' schedules, with what stands in their way at these sites.</summary>
    public static JobReport[] AddClashes(IEnumerable<JobReport> rows, IEnumerable<SiteSchedule> sites)
    {
        ILookup<string, SiteClash> clashes = sites
            .SelectMany(site => site.ByJob)
            .ToLookup(one => one.Job.Id, one => one.Clash);
        return [.. rows.Select(row => clashes.Contains(row.Id) ? row with { Sites = [.. clashes[row.Id]] } : row)];
    }

    /// <summary>Of the jobs that have not begun, the one at whose start the site would first go down.</summary>
    internal (BookedJob Job, SiteClash Clash)? FirstToTakeDown()
    {
        (int Member, BookedJob Booked)[] planned = Array.FindAll(jobs, one => one.Booked.Job.State == JobState.Planned);
        return (
            from period in periods
            from one in planned.Reverse()
            where period.Culprits.Contains(one.Member) && period.IsWithin(one.Booked.Job)
            select ((BookedJob, SiteClash)?)(one.Booked, ClashOf(one.Member, one.Booked.Job))
        ).FirstOrDefault();
    }

    private Schedule WithRisks(SiteForecast now)
    {
        Fleet any = now.Members[0].Model.Fleet;
        double Ahead(Instant time) =>
            Math.Max(0, any.InUnits(time - asOf)) * (int)any.TimeUnit / (int)now.Site.TimeUnit;
        (int Member, BookedJob Booked)[] assessed =
        [
            .. jobs.Where(one => one.Booked.Job is { End: not JobEnd.None } job && job.Until > asOf)
                .Take(Schedule.MostAssessed),
        ];
        Instant end = assessed.Select(one => one.Booked.Job.Until).DefaultIfEmpty(asOf).Max();
        Period[] shown = Array.FindAll(periods, period => period.Until <= end);
        (double From, double Until)[] windows =
        [
            .. assessed.Select(one => (Ahead(one.Booked.Job.From), Ahead(one.Booked.Job.Until))),
            .. shown.Select(period => (Ahead(period.From), Ahead(period.Until))),
        ];
        Scenario? ScenarioOf(MemberState member) =>
            member.ScenarioAt(
                asOf,
                member.Jobs.Select(one => one.Job).Where(job => job.State == JobState.Planned && job.From < end)
            );
        BoundedChance?[] risks =
            windows.Length == 0
                ? []
                : new SiteForecast(
                    now.Site,
                    now.Members,
                    asOf,
                    [.. now.Members.Select(ScenarioOf)],
                    [.. windows.SelectMany(window => (double[])[window.From, window.Until])]
                ).RisksDuring(Returns.WithRepairs, windows);
        Dictionary<string, BoundedChance?> riskOf = assessed.Select(one => one.Booked.Id).Zip(risks).ToDictionary();
        return new(
            [
                .. ByJob.Select(one =>
                    JobReport.Of(
                        one.Job,
                        asOf,
                        riskOf.GetValueOrDefault(one.Job.Id),
                        [.. one.Clash.ClashesWith],
                        [.. one.Clash.OutNow],
                        one.Clash.TakesDown
                    )
                ),
            ],
            [
                .. shown.Zip(risks[assessed.Length..], (period, risk) =>
                    new SchedulePeriod(
                        new(period.From, any.Elapsed),
                        new(period.Until, any.Elapsed),
                        state.Named(period.Work),
                        Stopped: false,
                        risk
                    )
                ),
            ]
        );
    }

    private Period PeriodOf(Instant from, Instant until, List<WorkPeriod>[] ofMembers)
    {
        var period = new Period(from, until, [], [], []);
        WorkPeriod[] own = Array.ConvertAll(ofMembers, all => all.Find(one => one.From <= from && from < one.Until));
        (int Member, BookedJob Booked)[] inHand = Array.FindAll(jobs, one => period.IsWithin(one.Booked.Job));
        HashSet<int> stopped = [.. inHand.Where(one => one.Booked.Job.IsStop).Select(one => one.Member)];
        bool Down(int member, ComponentSet outSet) => state.Members[member].Design.IsDown(outSet);
        bool ByWork(int member) => stopped.Contains(member) || Down(member, own[member].Work);
        bool Anyway(int member) =>
            (own[member].IsStopped && !stopped.Contains(member)) || Down(member, own[member].OutNow);
        bool InAll(int member) => own[member].IsStopped || Down(member, own[member].Work.With(own[member].OutNow));

        bool byWorkAlone = state.Site.IsDown(ByWork);
        int[] culprits = byWorkAlone
            ? state.Site.Culprits(ByWork)
            : (state.Site.IsDown(Anyway) ? [] : state.Site.Culprits(InAll));
        return period with
        {
            Work = [.. inHand.Select(one => one.Member).Distinct().Order()],
            Culprits = Array.FindAll(culprits, member => byWorkAlone || !Anyway(member)),
            OutNow = Array.FindAll(culprits, member => !ByWork(member)),
        };
    }

    private SiteClash ClashOf(int member, Job job)
    {
        Period[] during = Array.FindAll(periods, period => period.IsWithin(job));
        Period[] down = Array.FindAll(during, period => period.Culprits.Contains(member));
        int[] outNow = [.. down.SelectMany(period => period.OutNow).Distinct()];
        return new(
            state.Site.Name,
            state.Named(during.SelectMany(period => period.Work).Union(outNow).Except([member]).Order()),
            state.Named(outNow),
            down.Length > 0
        );
    }

    /// <summary>A stretch in which nothing begins or ends for any member. The sets are of members.</summary>
    /// <param name="Culprits">Those whose work takes the site down.</param>
    private sealed record Period(Instant From, Instant Until, int[] Work, int[] Culprits, int[] OutNow)
    {
        public bool IsWithin(Job job) => job.From <= From && From < job.Until;
    }
}
