using EsosStream.Monitoring.Alerts;
using EsosStream.Monitoring.Decisions;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Forecasts;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;

namespace EsosStream.Monitoring.Sites;

/// <summary>What a site's forecast and schedule say, for its alerts.</summary>
/// <param name="IsProvisional">Whether <c>SiteAtRisk</c> must wait for a better one.</param>
public sealed record SiteAssessment(SiteReport Report, SiteSchedule Schedule, Instant AsOf, bool IsProvisional)
{
    public static SiteAssessment Of(SiteForecast forecast) =>
        new(SiteReport.Of(forecast), SiteSchedule.For(forecast), forecast.AsOf, forecast.IsProvisional);
}

/// <summary>The alerts about one site, at one moment.</summary>
/// <param name="assessment">Of these very states. Without one, all is judged that needs no forecast.</param>
public sealed class SiteRules(SiteState state, SiteAssessment? assessment, DateTime now)
{
    private readonly Site site = state.Site;
    private readonly bool isDown = state.Condition == Condition.Down;
    private readonly AlertTime time = new(now, assessment?.AsOf ?? Instant.From(now));

    // An alert is announced again when this changes, as a system's is when its components do.
    private ComponentSet Unavailable => new(state.Unavailable.Aggregate(0UL, (mask, member) => mask ^ (1UL << member)));

    public IEnumerable<AlertChange> Judge(Func<AlertName, AlertState> current)
    {
        (BookedJob Job, SiteClash Clash)? clash = assessment?.Schedule.FirstToTakeDown();
        Instant? since = clash?.Job.Job.From - WorkClash.Notice;
        AlertState clashing = current(AlertName.WorkClash)
            .Next(since <= time.ForWaits ? Severity.Warning : null, default, Duration.Zero, time);
        (AlertName Name, AlertState State)[] next =
        [
            (
                AlertName.SiteDown,
                current(AlertName.SiteDown).Next(isDown ? Severity.Critical : null, Unavailable, Duration.Zero, time)
            ),
            (AlertName.SiteAtRisk, NextAtRisk(current(AlertName.SiteAtRisk))),
            (
                AlertName.WorkClash,
                (assessment, clashing) switch
                {
                    (null, _) => current(AlertName.WorkClash),
                    (_, FiringAlert firing) => firing with { Since = since!.Value },
                    _ => clashing,
                }
            ),
        ];
        foreach ((AlertName name, AlertState after) in next.Where(one => one.State != current(one.Name)))
        {
            Alert? message = null;
            if (AlertChange.IsAnnounced(current(name), after))
            {
                message = AlertChange.Draft(name, fleet: null, current(name), after, now) with
                {
                    Site = site.Name,
                    Out = state.Named(state.Unavailable),
                    Risk = assessment?.Report.Risk ?? (isDown ? new(site.Horizon, 1, 1, 1, 1) : null),
                    Summary = Summary(name, after is FiringAlert, clash),
                };
            }

            yield return new(name, site.Name, after, message);
        }
    }

    private static string Listed(IReadOnlyList<string> names) => RiskSentence.List([.. names]);

    private AlertState NextAtRisk(AlertState current)
    {
        if (isDown)
        {
            return AlertState.Inactive;
        }

        if (assessment is not { IsProvisional: false, Report: var report })
        {
            return current;
        }

        // As for a system, one early failure must not page for every site that has all in.
        double? lower = report.RiskForAlerts?.Lower ?? report.Risk.Lower;
        bool lacksEvidence =
            state.Condition == Condition.Healthy
            && site.Alerts.Evidence == AlertEvidence.Bounds
            && lower < site.Alerts.Warning;
        Severity? wanted = SystemRules.SeverityOf(
            site.Alerts,
            lacksEvidence ? lower : report.RankedRisk,
            current.FiringSeverity
        );
        return current.Next(wanted, Unavailable, Duration.From(site.Alerts.For), time);
    }

    private string Summary(AlertName name, bool isFiring, (BookedJob Job, SiteClash Clash)? clash) =>
        (name, isFiring) switch
        {
            (AlertName.SiteDown, true) =>
                $"{site.Name} is down, for want of {Listed(state.Named(site.Culprits(state.IsUnavailable)))}.",
            (AlertName.SiteDown, false) => $"{site.Name} is up again.",
            (AlertName.WorkClash, true) => ClashSentence(clash!.Value.Job, clash.Value.Clash),
            (AlertName.WorkClash, false) => $"No job that is about to begin would take {site.Name} down any more.",
            (_, true) => RiskSentenceOf(assessment!.Report),
            _ when isDown => $"Superseded by SiteDown: SiteAtRisk no longer applies to {site.Name}.",
            _ => $"{site.Name} is no longer above the threshold.",
        };

    private string RiskSentenceOf(SiteReport report)
    {
        double mean = report.Risk.Probability!.Value;
        BoundedChance chance = report.RiskForAlerts ?? new(mean, report.Risk.Lower ?? mean, report.Risk.Upper ?? mean);
        string without = report.Out.Count > 0 ? $" is without {Listed(report.Out)}" : "";
        string likeliest = report.Cuts is [var first, ..] ? $", most likely by losing {Listed(first.Members)}" : "";
        return $"{site.Name}{without}: {RiskSentence.Chance(chance)} of going down within "
            + $"{RiskSentence.Duration(site.Horizon, site.TimeUnit)}{likeliest}.";
    }

    private string ClashSentence(BookedJob job, SiteClash clash)
    {
        string[] work = [.. clash.ClashesWith.Except(clash.OutNow)];
        string together = work.Length > 0 ? $", together with the work on {Listed(work)}" : "";
        string verb = clash.OutNow.Count > 1 ? "are" : "is";
        string unless = clash.OutNow.Count > 0 ? $", unless {Listed(clash.OutNow)} {verb} back in order by then" : "";
        return $"The work on {job.Fleet.Name}/{job.System} from {job.Job.From.ToUtc():yyyy-MM-dd HH:mm} UTC "
            + $"would take {site.Name} down{together}{unless}.";
    }
}
