using System.Text.Json.Serialization;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Forecasts;
using EsosStream.Monitoring.Timelines;
using EsosStream.Statistics.Sites;

namespace EsosStream.Monitoring.Sites;

/// <summary>Members whose loss would take the site down, none of which can be left out.</summary>
/// <param name="Members">The members, as fleet/system.</param>
/// <param name="Probability">That all of them are lost within the horizon, if nothing is repaired.</param>
/// <param name="Share">Of the sum of those chances over every such set.</param>
public sealed record Cut(IReadOnlyList<string> Members, double Probability, double Share);

/// <summary>One system that a site needs.</summary>
/// <param name="Member">Its fleet and system, as the site's other fields name it.</param>
/// <param name="Out">Its components that are out.</param>
/// <param name="StandsBy">Whether it runs only when the site calls on it.</param>
/// <param name="Probability">That it is unavailable within the site's horizon, if nothing is repaired. For one that only stands by, this includes failing to start.</param>
public sealed record MemberReport(
    string Member,
    string Fleet,
    string System,
    Condition State,
    IReadOnlyList<string> Out,
    bool StandsBy,
    double? Probability
)
{
    /// <summary>The asset tag of each of its components, if the register gives any.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyDictionary<string, string>? Tags { get; init; }
}

/// <summary>The risks at which a site's alert fires.</summary>
/// <param name="Warning">The risk at which it is a warning.</param>
/// <param name="Critical">The risk at which it is critical.</param>
public sealed record SiteThresholds(double Warning, double Critical);

/// <summary>A site, its risk and its likeliest ways to fall.</summary>
/// <param name="Alerts">The risks at which its alert fires.</param>
/// <param name="Out">The members that are down or stopped.</param>
/// <param name="Risk">Its chance of going down.</param>
/// <param name="Cuts">The likeliest first. Empty while it is down, or nothing is known of a member.</param>
/// <param name="Members">The systems that it needs.</param>
/// <param name="Needs">How the members make up the site.</param>
public sealed record SiteReport(
    string Site,
    Condition State,
    TimeUnit TimeUnit,
    double Consequence,
    SiteThresholds Alerts,
    IReadOnlyList<string> Out,
    Risk Risk,
    IReadOnlyList<Cut> Cuts,
    IReadOnlyList<MemberReport> Members,
    Need Needs
)
{
    private const int MostCuts = 10;

    /// <summary>The risk that alerts and rankings go by. Absent where that is the risk's own probability.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public BoundedChance? RiskForAlerts { get; init; }

    [JsonIgnore]
    public double? RankedRisk => RiskForAlerts?.Probability ?? Risk.Probability;

    /// <summary>Those that are down lead, and those of unknown risk come last.</summary>
    public static IOrderedEnumerable<SiteReport> RiskiestFirst(IEnumerable<SiteReport> sites) =>
        sites
            .OrderByDescending(site => (site.State == Condition.Down, site.RankedRisk))
            .ThenBy(site => site.Site, StringComparer.Ordinal);

    public static SiteReport Of(SiteForecast forecast)
    {
        Site site = forecast.Site;
        Risk risk = forecast.Forecast();
        double[][]? chances = forecast.ChancesOfMembers();
        MemberReport ReportOn(SiteMember member, int place)
        {
            (SystemState state, Scenario? scenario) = (forecast.Members[place].State, forecast.Scenarios[place]);
            ComponentSet outSet = scenario?.OutSet ?? state.OutSet;
            Condition condition = (state.Phase, forecast.IsUnavailable(place)) switch
            {
                (Phase.Stopped, true) => Condition.Stopped,
                (_, true) => Condition.Down,
                (Phase.Unseen, _) when outSet.IsEmpty => Condition.Unknown,
                _ => state.Design.ConditionOf(outSet),
            };
            return new(
                $"{member}",
                member.Fleet,
                member.System,
                condition,
                [.. outSet.Select(component => state.Design.Components[component])],
                state.Design.OnlyStandsBy,
                chances?[place].Average()
            )
            {
                Tags = forecast.Members[place].Model.Fleet.TagsOf(member.System),
            };
        }

        MemberReport[] members = [.. site.Members.Select(ReportOn)];
        bool isWhole = members.All(member => member.State is Condition.Healthy or Condition.Unknown);
        return new(
            site.Name,
            forecast.IsDown ? Condition.Down : (isWhole ? Condition.Healthy : Condition.Degraded),
            site.TimeUnit,
            site.Consequence,
            new(site.Alerts.Warning, site.Alerts.Critical),
            [.. members.Where((_, place) => forecast.IsUnavailable(place)).Select(member => member.Member)],
            risk,
            forecast.IsDown || chances is null
                ? []
                :
                [
                    .. new CutSets(site.Diagram, forecast.IsUnavailable)
                        .Likeliest(MostCuts, chances)
                        .Select(cut => new Cut(forecast.State.Named(cut.Members), cut.Chance, cut.Share)),
                ],
            members,
            site.Needs
        )
        {
            RiskForAlerts = forecast.IsDown ? null : risk.ForAlerts(site.Alerts),
        };
    }
}
