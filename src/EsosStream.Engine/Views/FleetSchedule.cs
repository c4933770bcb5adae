using EsosStream.Engine.Fleets;
using EsosStream.Monitoring.Decisions;
using EsosStream.Monitoring.Effects;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Timelines;
using EsosStream.Storage;
using EsosStream.Storage.Alerts;
using EsosStream.Storage.Systems;

namespace EsosStream.Engine.Views;

/// <summary>A fleet's jobs, with their risks and clashes.</summary>
public sealed class FleetSchedule(Database database, FleetModel model, FleetAdvice advice)
{
    public async Task<Schedule?> ScheduleAsync(string system, CancellationToken cancellation)
    {
        ILookup<string, Event> planned = await PlannedAsync([system], cancellation);
        (SystemState state, Standing standing) = (await advice.FindAsync([system], cancellation))[0];
        return state.Phase == Phase.Unseen && planned.Count == 0
            ? null
            : ScheduleOf(standing, state, Job.Among(planned[system]));
    }

    /// <summary>The fleet's work: that which has begun, and then the soonest first.</summary>
    public async Task<Page<JobReport>> JobsAsync(long skip, int limit, CancellationToken cancellation)
    {
        ILookup<string, Event> planned = await PlannedAsync(systems: null, cancellation);
        List<string> busy = await database.ReadAsync(
            snapshot => AlertTable.SystemsWithWorkAsync(snapshot, model.Stored.Id),
            cancellation
        );
        Dictionary<string, Job[]> jobs = planned.ToDictionary(system => system.Key, system => Job.Among(system));
        int count = (int)Math.Min(int.MaxValue, skip + limit + 1);

        // One whose only plans are ends has work in hand, though it may not have been judged yet.
        string[] names =
        [
            .. busy.Union(jobs.Where(system => system.Value.Length == 0).Select(system => system.Key)),
            .. jobs.Where(system => system.Value.Length > 0)
                .OrderBy(system => system.Value[0].From)
                .Select(system => system.Key)
                .Except(busy)
                .Take(count),
        ];
        List<(SystemState State, Standing Standing)> systems = await advice.FindAsync(names, cancellation);
        List<JobReport> reports = await Background.RunAsync(() =>
            systems
                .TakeWhile(_ => !cancellation.IsCancellationRequested)
                .SelectMany(one =>
                    ScheduleOf(one.Standing, one.State, jobs.GetValueOrDefault(one.Standing.System, [])).Jobs
                )
                .OrderBy(job => job.From.Time)
                .ThenBy(job => job.System, StringComparer.Ordinal)
                .Take(count)
                .Skip((int)Math.Min(int.MaxValue, skip))
                .ToList()
        );
        return Page.Of(reports, limit, job => job, _ => skip + limit);
    }

    private Schedule ScheduleOf(Standing standing, SystemState state, Job[] planned) =>
        model.Fitted.Qualify(Schedule.Of(model.Advisor, standing, state, model.AsOf, planned));

    private async Task<ILookup<string, Event>> PlannedAsync(string[]? systems, CancellationToken cancellation) =>
        (
            await database.ReadAsync(
                snapshot => PlannedEventTable.ReadAsync(snapshot, model.Stored, systems),
                cancellation
            )
        ).ToLookup(plan => plan.System, plan => plan.Event);
}
