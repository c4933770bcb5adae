using System.Text.Json.Serialization;
using EsosStream.Monitoring.Effects;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Forecasts;
using EsosStream.Monitoring.Reports;
using EsosStream.Monitoring.Sites;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;

namespace EsosStream.Monitoring.Decisions;

/// <summary>A job, with its risk and what it clashes with.</summary>
/// <param name="Id">It stays the same when the job is changed.</param>
/// <param name="Etag">Send it as If-Match, to change or cancel the job only if nobody else has meanwhile.</param>
/// <param name="Component">Null for a stop of the whole system, and "*" for one that is not named.</param>
/// <param name="From">When it begins.</param>
/// <param name="State">How far it has come.</param>
/// <param name="Risk">That the system is down at some time during it, with the usual repairs. Null if that is not known.</param>
/// <param name="ClashesWith">
/// The other components that have work at the same time, outside any stop, and those of <c>outNow</c>.
/// </param>
/// <param name="OutNow">The components that are out now, if the job takes the system down unless they are back.</param>
/// <param name="TakesDown">Whether it takes the system down, alone, with other work or with what is out now.</param>
/// <param name="Until">When it ends, which a schedule gives also if that is only when it is due back. Absent for a stop that has no end.</param>
/// <param name="DueBack">Present if the job stays open after that time, until its end is reported.</param>
public sealed record JobReport(
    string Id,
    string Etag,
    string Fleet,
    string System,
    string? Component,
    Moment From,
    JobState State,
    BoundedChance? Risk,
    IReadOnlyList<string> ClashesWith,
    IReadOnlyList<string> OutNow,
    bool TakesDown,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)] Moment? Until = null,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)] Moment? DueBack = null
)
{
    /// <summary>The same for each site that needs its system.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyList<SiteClash>? Sites { get; init; }

    /// <summary>The asset tag of each of its system's components, if the register gives any.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyDictionary<string, string>? Tags { get; init; }

    internal static JobReport Of(
        BookedJob one,
        Instant asOf,
        BoundedChance? risk,
        string[] clashesWith,
        string[] outNow,
        bool takesDown
    )
    {
        Moment At(Instant time) => new(time, one.Fleet.Elapsed);
        return new(
            one.Id,
            one.ETag,
            one.Fleet.Name,
            one.System,
            one.Job.Subject.NameIn(one.Fleet),
            At(one.Job.From),
            one.Job.StateAt(asOf),
            risk,
            clashesWith,
            outNow,
            takesDown,
            one.Job.End == JobEnd.None ? null : At(one.Job.Until),
            one.Job.End == JobEnd.DueBack ? At(one.Job.Until) : null
        )
        {
            Tags = one.Fleet.TagsOf(one.System),
        };
    }
}

/// <summary>A stretch of the schedule in which no work begins or ends.</summary>
/// <param name="From">When it begins.</param>
/// <param name="Until">When it ends.</param>
/// <param name="Out">The components that have work then.</param>
/// <param name="Stopped">Whether the whole system is stopped then.</param>
/// <param name="Risk">That the system is down at some time during it.</param>
public sealed record SchedulePeriod(
    Moment From,
    Moment Until,
    IReadOnlyList<string> Out,
    bool Stopped,
    BoundedChance? Risk
);

/// <summary>One system's planned work, and its risk until the last of that ends.</summary>
/// <param name="Jobs">The jobs that are under way or to come.</param>
/// <param name="Periods">The stretches between their starts and ends.</param>
public sealed record Schedule(IReadOnlyList<JobReport> Jobs, IReadOnlyList<SchedulePeriod> Periods)
{
    /// <summary>Later ones are listed without a risk.</summary>
    internal const int MostAssessed = 50;

    public static Schedule Of(
        Advisor advisor,
        SystemHealth health,
        SystemState state,
        Instant asOf,
        IEnumerable<BookedJob> booked
    )
    {
        Fleet fleet = advisor.Fleet;
        BookedJob[] all = [.. booked.OrderBy(one => one.Job.From).ThenBy(one => one.Job.Subject)];
        Job[] jobs = Array.ConvertAll(all, one => one.Job);
        Job[] planned = [.. jobs.Where(job => job.State == JobState.Planned).Take(MostAssessed)];
        Job[] assessed = [.. jobs.Where(job => job.State == JobState.Underway), .. planned];
        Job[] work = [.. assessed.Where(job => job.Subject.Component is not null && job.Until > asOf).Distinct()];
        Instant end = work.Select(job => job.Until).DefaultIfEmpty(asOf).Max();
        WorkPeriod[] periods = [.. new Clashes(state, assessed, asOf).Periods.Where(period => period.Until <= end)];
        BoundedChance?[] risks = advisor.RisksDuring(
            state,
            asOf,
            health,
            planned,
            [
                .. work.Select(job => (Instant.Max(job.From, asOf), job.Until)),
                .. periods.Select(period => (period.From, period.Until)),
            ]
        );
        Dictionary<Job, BoundedChance?> riskOf = work.Zip(risks).ToDictionary();

        Moment At(Instant time) => new(time, fleet.Elapsed);
        string[] Named(ComponentSet components) => [.. components.Select(component => fleet.Components[component])];
        JobReport ReportOn(BookedJob one, Clash clash) =>
            JobReport.Of(
                one,
                asOf,
                riskOf.GetValueOrDefault(one.Job),
                Named(clash.Work.With(clash.OutNow)),
                Named(clash.OutNow),
                clash.TakesDown
            );

        return new(
            [.. all.Zip(new Clashes(state, jobs, asOf).ByJob, ReportOn)],
            [
                .. periods.Zip(risks[work.Length..], (period, risk) =>
                    new SchedulePeriod(At(period.From), At(period.Until), Named(period.Work), period.IsStopped, risk)
                ),
            ]
        );
    }
}
