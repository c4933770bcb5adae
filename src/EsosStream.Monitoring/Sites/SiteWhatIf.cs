using EsosStream.Monitoring.Decisions;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Forecasts;
using EsosStream.Monitoring.Timelines;

namespace EsosStream.Monitoring.Sites;

/// <summary>A member to take out or put back, or one of its components.</summary>
/// <param name="Member">Its place among the site's.</param>
public readonly record struct SitePart(int Member, int? Component);

/// <summary>A site as it would be. Times are in its time unit.</summary>
/// <param name="Out">The members that would be down or stopped.</param>
/// <param name="Risk">The risk that it would have.</param>
/// <param name="TimeToWarning">
/// How long it can stay so before its risk reaches the warning threshold. Null if that is never, or unknown.
/// </param>
/// <param name="TimeToCritical">The same for the critical threshold.</param>
/// <param name="Cuts">Its likeliest ways to fall.</param>
/// <param name="Members">Its members as they would be.</param>
/// <param name="Today">Its risk as it is, over the same horizon.</param>
public sealed record SiteWhatIf(
    string Site,
    TimeUnit TimeUnit,
    Condition State,
    IReadOnlyList<string> Out,
    Risk Risk,
    double? TimeToWarning,
    double? TimeToCritical,
    IReadOnlyList<Cut> Cuts,
    IReadOnlyList<MemberReport> Members,
    Risk Today
)
{
    /// <summary>Booked work enters its risks as planned and with repairs, as it does for a system.</summary>
    /// <exception cref="InputException">Something is both out and in.</exception>
    public static SiteWhatIf Of(
        SiteForecast now,
        IReadOnlyList<SitePart> lost,
        IReadOnlyList<SitePart> back,
        double? horizon
    )
    {
        Site site = now.Site;
        ComponentSet Among(IReadOnlyList<SitePart> parts, int member) =>
            ComponentSet.Of(
                parts
                    .Where(part => part.Member == member)
                    .SelectMany(part => part.Component is { } one ? [one] : now.Members[member].State.Design.LineUp)
            );
        Scenario? Planned(int member, bool resumed) =>
            now.Members[member]
                .ScenarioAt(
                    now.AsOf,
                    now.Members[member].Jobs.Select(one => one.Job).Where(job => job.State == JobState.Planned),
                    resumed
                );
        Scenario? Supposed(int member, Scenario? scenario) =>
            Among(lost, member).Among(Among(back, member)).IsEmpty
                ? (back.Contains(new(member, null)) ? Planned(member, resumed: true) : scenario)
                    ?.Losing(Among(lost, member))
                    .Repairing(Among(back, member))
                : throw new InputException($"{site.Members[member]} cannot be both out and in.");
        SiteForecast Until(double time) =>
            new(
                site,
                now.Members,
                now.AsOf,
                [.. site.Members.Select((_, member) => Planned(member, resumed: false))],
                [time]
            );

        SiteForecast today = Until(horizon ?? site.Horizon);
        var report = SiteReport.Of(today.Supposing(Supposed));
        double? TimeTo(double threshold) =>
            (report.State, report.Risk.Probability) switch
            {
                (Condition.Down, _) => 0,
                (_, null) => null,
                _ => WhatIf.TimeTo(
                    threshold,
                    time => Until(time).Supposing(Supposed).ForAlerts(),
                    report.Risk.Horizon,
                    site.TimeUnit,
                    slope: 1
                ),
            };
        return new(
            site.Name,
            site.TimeUnit,
            report.State,
            report.Out,
            report.Risk,
            TimeTo(site.Alerts.Warning),
            TimeTo(site.Alerts.Critical),
            report.Cuts,
            report.Members,
            today.Forecast()
        );
    }
}
