using EsosStream.Engine.Fleets;
using EsosStream.Monitoring.Decisions;
using EsosStream.Monitoring.Effects;
using EsosStream.Monitoring.Timelines;
using EsosStream.Storage;
using EsosStream.Storage.Systems;

namespace EsosStream.Engine.Views;

/// <summary>A fleet's jobs, with their risks and clashes.</summary>
public sealed class FleetSchedule(Database database, FleetModel model, FleetAdvice advice)
{
    /// <summary>Null if there is no such system.</summary>
    public async Task<Schedule?> ScheduleAsync(string system, CancellationToken cancellation)
    {
        IReadOnlyList<BookedJob> jobs = await ReadAsync([system], cancellation);
        (SystemState state, SystemHealth health) = (await advice.FindAsync([system], cancellation))[0];
        return state.Phase == Phase.Unseen && jobs.Count == 0
            ? null
            : await Background.RunAsync(() => ScheduleOf(health, state, jobs));
    }

    /// <summary>The fleet's work, by its start.</summary>
    public async Task<Page<JobReport>> JobsAsync(
        long skip,
        int limit,
        CancellationToken cancellation,
        string[]? systems = null
    )
    {
        IReadOnlyList<BookedJob> all = await ReadAsync(systems, cancellation);
        BookedJob[] page =
        [
            .. all.OrderBy(one => one.Job.From)
                .ThenBy(one => one.System, StringComparer.Ordinal)
                .Skip((int)Math.Min(int.MaxValue, skip))
                .Take(limit + 1),
        ];
        Dictionary<string, JobReport> reports = await ReportAsync(page, all, cancellation);
        return Page.Of([.. page.Select(job => reports[job.Id])], limit, job => job, _ => skip + limit);
    }

    /// <summary>The row that a job has in the schedule, or would have in place of the one with its id.</summary>
    public async Task<JobReport> ReportAsync(BookedJob job, CancellationToken cancellation)
    {
        IReadOnlyList<BookedJob> open = await ReadAsync([job.System], cancellation);
        JobState state = open.FirstOrDefault(one =>
            one.Id == job.Id && one.Job.Start.Identity() == job.Job.Start.Identity()
        )?.Job.State
            ?? (job.Job.From > model.AsOf ? JobState.Planned : JobState.Underway);
        bool isOver =
            job.Job is { State: JobState.Done } || (job.Job.End == JobEnd.Until && job.Job.Until <= model.AsOf);
        job = job with { Job = job.Job with { State = isOver ? JobState.Done : state } };
        return (await ReportAsync([job], [.. open.Where(one => one.Id != job.Id), job], cancellation))[job.Id];
    }

    /// <summary>By id, for all the jobs of the systems that have one of those that are wanted.</summary>
    private async Task<Dictionary<string, JobReport>> ReportAsync(
        BookedJob[] wanted,
        IReadOnlyList<BookedJob> all,
        CancellationToken cancellation
    )
    {
        ILookup<string, BookedJob> jobs = all.ToLookup(job => job.System);
        List<(SystemState State, SystemHealth Health)> systems = await advice.FindAsync(
            [.. wanted.Select(job => job.System).Distinct()],
            cancellation
        );
        return await Background.RunAsync(() =>
            systems
                .SelectMany(one =>
                {
                    cancellation.ThrowIfCancellationRequested();
                    return ScheduleOf(one.Health, one.State, jobs[one.Health.System]).Jobs;
                })
                .ToDictionary(job => job.Id)
        );
    }

    private Schedule ScheduleOf(SystemHealth health, SystemState state, IEnumerable<BookedJob> jobs) =>
        model.Fitted.Qualify(Schedule.Of(model.Advisor, health, state, model.AsOf, jobs));

    internal async Task<IReadOnlyList<BookedJob>> ReadAsync(string[]? systems, CancellationToken cancellation)
    {
        JobBook book = await database.ReadAsync(
            snapshot => JobTable.ReadAsync(snapshot, model.Stored, systems),
            cancellation
        );
        return [.. book.Jobs.Where(one => one.Job.State != JobState.Done)];
    }
}
