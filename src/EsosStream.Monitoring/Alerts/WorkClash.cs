using EsosStream.Monitoring.Decisions;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Forecasts;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;

namespace EsosStream.Monitoring.Alerts;

/// <summary>The first job that has not begun and would take its system down.</summary>
internal sealed record WorkClash(Job Job, Clash Clash)
{
    public static readonly Duration Notice = Duration.From(TimeSpan.FromDays(14));

    /// <summary>When it is near enough for an alert.</summary>
    public Instant Since => Job.From - Notice;

    public ComponentSet Components => Job.ComponentsOf([Job]).With(Clash.Work).With(Clash.OutNow);

    /// <summary>Null if there is none.</summary>
    /// <param name="planned">Soonest first.</param>
    public static WorkClash? Of(SystemState state, IReadOnlyList<Job> planned, Instant now)
    {
        if (planned.Count == 0 || state.Phase is Phase.Unseen or Phase.Stopped)
        {
            return null;
        }

        var clashes = new Clashes(state, [.. planned, .. Job.Underway(state)], now);
        WorkClash[] all =
        [
            .. planned.Zip(clashes.ByJob, (job, clash) => new WorkClash(job, clash)).Where(one => one.Clash.TakesDown),
        ];
        if (all.Length == 0)
        {
            return null;
        }

        // Of jobs that overlap, it is the last to begin that does it.
        Instant down = clashes.Periods.First(period => period.TakesDown && period.From >= all[0].Job.From).From;
        return all.Last(one => one.Job.From <= down);
    }

    public string Summary(Fleet fleet, string system)
    {
        string Named(ComponentSet components) =>
            RiskSentence.List([.. components.Select(one => fleet.LabelOf(system, one))]);
        string work = Clash.Work.IsEmpty ? "" : $", together with the work on {Named(Clash.Work)}";
        ComponentSet awaited = Clash.OutNow.Without(Clash.Work);
        string unless = awaited.IsEmpty
            ? ""
            : $", unless {Named(awaited)} {(awaited.Count > 1 ? "are" : "is")} back by then";
        return $"The work on {Job.Subject.LabelIn(fleet, system)} from {Job.From.ToUtc():yyyy-MM-dd HH:mm} UTC "
            + $"would take {system} down{work}{unless}.";
    }
}
