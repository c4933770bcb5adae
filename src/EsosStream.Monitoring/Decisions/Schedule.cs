using EsosStream.Monitoring.Effects;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Forecasts;
using EsosStream.Monitoring.Reports;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;
using EsosStream.Statistics.Repairs;

namespace EsosStream.Monitoring.Decisions;

public enum JobState
{
    Planned,
    Underway,
    Overdue,
}

/// <param name="Component">Null for a stop of the whole system, and "*" for one that is not named.</param>
/// <param name="Risk">That the system goes down during it, with the usual repairs. Null if that is not known.</param>
/// <param name="ClashesWith">The other components of the system that have work at the same time.</param>
/// <param name="TakesDown">Whether that work alone is enough to take the system down.</param>
public sealed record JobReport(
    string System,
    string? Component,
    Moment From,
    Moment Until,
    JobState State,
    BoundedChance? Risk,
    IReadOnlyList<string> ClashesWith,
    bool TakesDown
);

/// <summary>A stretch of the schedule in which no work begins or ends.</summary>
/// <param name="Out">The components that have work then.</param>
/// <param name="Risk">That the system goes down during it.</param>
public sealed record SchedulePeriod(Moment From, Moment Until, IReadOnlyList<string> Out, BoundedChance? Risk);

/// <summary>One system's planned work, and its risk until the last of that ends.</summary>
public sealed record Schedule(IReadOnlyList<JobReport> Jobs, IReadOnlyList<SchedulePeriod> Periods)
{
    /// <summary>Later ones are listed without a risk.</summary>
    private const int MostAssessed = 50;

    /// <summary>More outages than this would round to a chance of 1, which is for systems that are down.</summary>
    private const double NearlyCertain = 20;

    /// <param name="planned">Those that have not begun, soonest first.</param>
    public static Schedule Of(Advisor advisor, Standing standing, SystemState state, Instant asOf, Job[] planned)
    {
        Fleet fleet = advisor.Fleet;
        Job[] underway = Array.ConvertAll(Job.Underway(state), job =>
            job with
            {
                From = standing.Outages.ElementAtOrDefault(job.Subject.Component!.Value)?.Since ?? job.From,
            }
        );
        Job[] jobs = [.. underway, .. planned];
        (Instant Until, double[][] Outages)[] periods = PeriodsOf(
            advisor,
            advisor.ProspectOf(state, asOf, standing)?.With(fleet, planned.Take(MostAssessed), asOf),
            asOf
        );
        Moment At(Instant time) => new(time, fleet.Elapsed);
        ComponentSet OutAt(Instant time) => Job.ComponentsOf(jobs.Where(job => job.From <= time && time < job.Until));
        string[] Named(ComponentSet components) => [.. components.Select(component => fleet.Components[component])];
        Instant StartOf(int period) => period == 0 ? asOf : periods[period - 1].Until;
        Instant MiddleOf(int period) => StartOf(period) + ((periods[period].Until - StartOf(period)) / 2);
        BoundedChance? RiskOver(int[] some) =>
            some.Any(period => state.Design.IsDown(OutAt(MiddleOf(period)))) || (some is [0, ..] && state.IsDown)
                ? new(1, 1, 1)
                : ChanceOfAny([.. some.Select(period => periods[period].Outages)]);

        JobReport ReportOn(Job job, int index)
        {
            ComponentSet[] during =
            [
                .. jobs.Select(other => Instant.Max(other.From, job.From))
                    .Where(time => time < job.Until && job.Subject.Component is not null)
                    .Select(OutAt),
            ];
            JobState stage = job.Until <= asOf ? JobState.Overdue : JobState.Underway;
            int[] own =
            [
                .. Enumerable
                    .Range(0, periods.Length)
                    .Where(period => job.From <= MiddleOf(period) && MiddleOf(period) < job.Until),
            ];
            return new(
                standing.System,
                job.Subject.NameIn(fleet),
                At(job.From),
                At(job.Until),
                index < underway.Length ? stage : JobState.Planned,
                job.Subject.Component is not null && index < underway.Length + MostAssessed ? RiskOver(own) : null,
                Named(ComponentSet.Of(during.SelectMany(set => set.Without(Job.ComponentsOf([job]))))),
                during.Any(state.Design.IsDown)
            );
        }

        return new(
            [.. jobs.Select(ReportOn)],
            [
                .. periods.Select(
                    (one, period) =>
                        new SchedulePeriod(
                            At(StartOf(period)),
                            At(one.Until),
                            Named(OutAt(MiddleOf(period))),
                            RiskOver([period])
                        )
                ),
            ]
        );
    }

    /// <summary>For each, its end and the expected outages by set of draws.</summary>
    private static (Instant Until, double[][] Outages)[] PeriodsOf(Advisor advisor, Prospect? prospect, Instant asOf)
    {
        if (prospect is not { Bookings: [_, ..] })
        {
            return [];
        }

        prospect = prospect.Over(prospect.Bookings.Max(booking => booking.Until));
        Upkeep upkeep = prospect.ToUpkeep(advisor.Repairs);
        Progress[] runs = [.. advisor.Follow(prospect.Scenario, upkeep, staysDown: false)];
        Instant At(double units) =>
            asOf + advisor.Fleet.DurationOf(units) is var time && advisor.Fleet.Elapsed
                ? time
                : new(Math.Round(time.Ticks));
        return
        [
            .. upkeep.Ends.Select(
                (end, period) => (At(end), Array.ConvertAll(runs, progress => Progress.Sum(progress.Outages[period])))
            ),
        ];
    }

    private static BoundedChance? ChanceOfAny(double[][][] periods) =>
        periods is [var first, ..]
            ? Advisor.Summarise([
                .. first.Select(
                    (draws, set) =>
                        draws
                            .Select(
                                (_, draw) =>
                                    1 - Math.Exp(-Math.Min(NearlyCertain, periods.Sum(period => period[set][draw])))
                            )
                            .ToArray()
                ),
            ])
            : null;
}
