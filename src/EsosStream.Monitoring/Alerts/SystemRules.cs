using EsosStream.Monitoring.Decisions;
using EsosStream.Monitoring.Effects;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Forecasts;
using EsosStream.Monitoring.Reports;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;

namespace EsosStream.Monitoring.Alerts;

/// <summary>As much of a system's forecast as its judgement needs.</summary>
/// <param name="Probability">Null unless the system is up and running, and something is known.</param>
/// <param name="Risk">The whole forecast, if a message is going to carry it.</param>
/// <param name="Factor">The system's, if the forecast rests on it.</param>
public sealed record Assessment(double? Probability, Risk? Risk, BoundedRatio? Factor = null)
{
    /// <summary>Whether a message may quote it, but <c>SystemAtRisk</c> must wait for a better one.</summary>
    public bool IsProvisional { get; init; }

    /// <summary>What the thresholds are held against: the probability, or its lower bound where evidence is wanting.</summary>
    public double? Deciding { get; init; } = Probability;
}

/// <summary>The alerts about single systems, at one moment. Assessing takes time; judging takes next to none.</summary>
public sealed class SystemRules(Fleet fleet, AlertTime time)
{
    /// <summary>A firing alert keeps its severity until the risk is below this share of the threshold.</summary>
    private const double Hysteresis = 0.8;

    /// <summary>A risk below this share of the warning threshold changes no alert, even if it is half as large again.</summary>
    private const double FarBelow = Hysteresis / 1.5;

    /// <summary>An end that is planned takes a moment to come into force.</summary>
    private static readonly Duration Grace = Duration.From(TimeSpan.FromSeconds(10));

    /// <summary>The same for any two risks that no alert can tell apart.</summary>
    public static int Band(AlertSettings settings, double? probability)
    {
        double[] edges =
        [
            settings.Warning * Hysteresis,
            settings.Warning,
            settings.Critical * Hysteresis,
            settings.Critical,
        ];
        return edges.Count(edge => probability >= edge);
    }

    /// <summary>What a risk calls for, given the severity that is firing.</summary>
    public static Severity? SeverityOf(AlertSettings settings, double? probability, Severity? firing)
    {
        double critical = firing is Severity.Critical ? settings.Critical * Hysteresis : settings.Critical;
        if (probability >= critical)
        {
            return Severity.Critical;
        }

        double warning = firing is null ? settings.Warning : settings.Warning * Hysteresis;
        return probability >= warning ? Severity.Warning : null;
    }

    public Assessment Assess(
        Advisor advisor,
        SystemState state,
        SystemAlerts current,
        SystemHealth? health = null,
        IReadOnlyList<Job>? planned = null
    )
    {
        WorkClash? clash = ClashOf(state, planned);
        bool Announces(Assessment? assessment) =>
            state.Phase != Phase.Unseen && current.AnnouncesAny(Next(state, current, assessment, clash));

        // A message carries the whole forecast. Where the state alone brings one, that is all that is worked out.
        if (!Announces(assessment: null))
        {
            Assessment brief = AssessBriefly(advisor, state, health, roughBelow: fleet.Alerts.Warning * FarBelow);
            if (!Announces(brief))
            {
                return brief;
            }
        }

        Risk? risk = advisor.Forecast(state, time.AsOf, health, withRepairs: advisor.AssumesRepairs);
        BoundedChance? milder = risk?.ForAlerts(fleet.Alerts);
        return Weigh(state, milder?.Probability ?? risk?.Probability, milder?.Lower ?? risk?.Lower) with
        {
            Risk = risk,
            Factor = health?.Factor,
        };
    }

    /// <param name="assessment">
    /// Of this state and these alerts. Without one, all is judged that needs no forecast: a system that is up and
    /// running keeps its <c>SystemAtRisk</c> as it is.
    /// </param>
    /// <param name="planned">Its jobs that have not begun, soonest first.</param>
    public IEnumerable<AlertChange> Judge(
        string system,
        SystemState state,
        SystemAlerts current,
        Assessment? assessment,
        IReadOnlyList<Job>? planned = null
    )
    {
        WorkClash? clash = ClashOf(state, planned);
        SystemAlerts next = Next(state, current, assessment, clash);
        foreach (AlertName name in SystemAlerts.Names.Where(name => current[name] != next[name]))
        {
            Alert? message = null;
            if (AlertChange.IsAnnounced(current[name], next[name]))
            {
                Alert draft = AlertChange.Draft(name, fleet.Name, current[name], next[name], time.Now);
                Risk? risk = assessment?.Risk ?? RiskWithoutForecast(state);
                message = draft with
                {
                    System = system,
                    Out = state.OutNames(fleet),
                    Risk = risk,
                    Summary =
                        name == AlertName.WorkClash && next.Clash is FiringAlert
                            ? clash!.Summary(fleet, system)
                            : Summary(draft, system, state, next, risk, assessment?.Factor),
                };
            }

            yield return new(
                name,
                Component: "",
                next[name],
                message?.WithFlapping(next[name] is FiringAlert { IsFlapping: true })
            )
            {
                Begins = current[name] is not FiringAlert && next[name] is FiringAlert,
            };
        }
    }

    /// <summary>All that decides <c>SystemAtRisk</c>, without the figures that a message carries.</summary>
    /// <param name="roughBelow">A smaller risk than this may be read from a table.</param>
    public Assessment AssessBriefly(Advisor advisor, SystemState state, SystemHealth? health, double roughBelow = 0)
    {
        RiskPoint? point = state.IsExposed ? advisor.PointForAlerts(state, time.AsOf, health, roughBelow) : null;
        return Weigh(state, point?.Probability, point?.Lower);
    }

    private Assessment Weigh(SystemState state, double? probability, double? lower)
    {
        // One early failure must not page for every system of a young fleet.
        bool lacksEvidence =
            state.OutSet.IsEmpty
            && fleet.Alerts.Evidence == AlertEvidence.Bounds
            && probability >= fleet.Alerts.Warning * Hysteresis
            && lower < fleet.Alerts.Warning;
        return state.IsExposed
            ? new(probability, Risk: null) { Deciding = lacksEvidence ? lower : probability }
            : new(Probability: null, Risk: null);
    }

    private SystemAlerts Next(SystemState state, SystemAlerts current, Assessment? assessment, WorkClash? clash)
    {
        Condition condition = state.Condition;
        bool down = condition == Condition.Down;
        Job[] jobs = state.Phase == Phase.Stopped ? [] : Job.Underway(state);
        bool isPlanned = state.OutSet == Job.ComponentsOf(jobs);
        bool redundancyLost =
            condition == Condition.Degraded && state.Design.HasLostRedundancy(state.OutSet) && !isPlanned;
        AlertState Steady(AlertState before, AlertState after) =>
            state.Phase is Phase.Stopped or Phase.Unseen
                ? after
                : Flapping.Steady(before, after, fleet.Alerts.Flapping, time.Now);
        return new(
            Steady(current.Down, current.Down.Next(down ? Severity.Critical : null, state.OutSet, Duration.Zero, time)),
            Steady(
                current.RedundancyLost,
                current.RedundancyLost.Next(redundancyLost ? Severity.Warning : null, state.OutSet, Duration.Zero, time)
            ),
            Steady(current.AtRisk, NextAtRisk(state, current.AtRisk, assessment))
        )
        {
            Overdue = NextOverdue(jobs, current.Overdue),
            Clash = clash is null ? AlertState.Inactive : NextClash(clash, current.Clash),
        };
    }

    private WorkClash? ClashOf(SystemState state, IReadOnlyList<Job>? planned) =>
        WorkClash.Of(state, planned ?? [], time.ForWaits - Grace);

    // Its time follows the job's, so that a job which is moved and still clashes is announced again.
    private ActiveAlert NextClash(WorkClash clash, AlertState current)
    {
        AlertState next =
            clash.Since > time.ForWaits
                ? new PendingAlert(Severity.Warning, clash.Since, clash.Components)
                : current.Next(Severity.Warning, clash.Components, Duration.Zero, time);
        return (ActiveAlert)next with { Since = clash.Since };
    }

    private AlertState NextOverdue(Job[] jobs, AlertState current)
    {
        if (jobs.Length == 0)
        {
            return AlertState.Inactive;
        }

        ComponentSet late = Job.ComponentsOf(jobs.Where(job => job.Until + Grace <= time.ForWaits));
        return late.IsEmpty
            ? new PendingAlert(Severity.Warning, jobs.Min(job => job.Until) + Grace, Job.ComponentsOf(jobs))
            : current.Next(Severity.Warning, late, Duration.Zero, time);
    }

    internal AlertState NextAtRisk(SystemState state, AlertState current, Assessment? assessment)
    {
        if (!state.IsExposed)
        {
            return AlertState.Inactive;
        }

        if (assessment is null or { IsProvisional: true })
        {
            return current;
        }

        Severity? wanted = SeverityOf(fleet.Alerts, assessment.Deciding, current.FiringSeverity);
        return current.Next(wanted, state.OutSet, fleet.DurationOf(fleet.Alerts.For), time);
    }

    private Risk? RiskWithoutForecast(SystemState state)
    {
        if (state.Phase is Phase.Unseen or Phase.Stopped)
        {
            return null;
        }

        if (state.Condition == Condition.Down)
        {
            return new(fleet.Horizon, AtEstimates: 1, Probability: 1, Lower: 1, Upper: 1) { ExpectedTimeToFailure = 0 };
        }

        return new(fleet.Horizon, AtEstimates: null, Probability: null, Lower: null, Upper: null)
        {
            Reason = "The forecast was not ready, and this alert did not wait for it.",
        };
    }

    /// <summary>
    /// Alerts that one event changes together each say their own part, and one of them gives the risk.
    /// </summary>
    private string Summary(
        Alert alert,
        string system,
        SystemState state,
        SystemAlerts next,
        Risk? risk,
        BoundedRatio? factor
    )
    {
        if (risk is null)
        {
            return state.Phase == Phase.Unseen
                ? $"All the events of {system} were retracted, or moved to its listed name."
                : $"{system} is {(state.IsRetired ? "retired" : "stopped")}.";
        }

        string sentence = RiskSentence.Of(fleet, system, state, risk, factor);
        string subject = RiskSentence.Subject(fleet, system, state);
        return (alert.Name, alert.Status) switch
        {
            (AlertName.WorkOverdue, AlertStatus.Firing) => OverdueSummary(system, state),
            (AlertName.WorkOverdue, _) => $"No work on {system} is overdue any more.",
            (AlertName.WorkClash, _) when state.Condition != Condition.Down =>
                $"No job that is about to begin would take {system} down any more.",
            (AlertName.RedundancyLost, AlertStatus.Firing) when next.AtRisk is FiringAlert =>
                $"One more failure takes {system} down.",
            (AlertName.RedundancyLost, AlertStatus.Firing) => $"One more failure takes it down: {sentence}",
            (_, AlertStatus.Firing) => sentence,
            _ when state.Condition == Condition.Down =>
                $"Superseded by SystemDown: {alert.Name} no longer applies to {system}.",
            (AlertName.SystemDown, _) => $"Running again: {sentence}",
            (AlertName.RedundancyLost, _) when state.Design.HasLostRedundancy(state.OutSet) =>
                $"Only planned work is left: {subject}.",
            (AlertName.RedundancyLost, _) => $"Redundancy is back: {subject}.",
            _ => $"No longer above the threshold: {sentence}",
        };
    }

    private string OverdueSummary(string system, SystemState state)
    {
        Job first = Job.Underway(state).MinBy(job => job.Until);
        return $"The work on {first.Subject.LabelIn(fleet, system)} of {system} was due to end at "
            + $"{first.Until.ToUtc():yyyy-MM-dd HH:mm} UTC, and it is still out.";
    }
}
