using EsosStream.Monitoring.Decisions;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Forecasts;

namespace EsosStream.Monitoring.Sites;

/// <summary>The risk that a site's alerts go by, before and after a repair. Null where it is not known.</summary>
/// <param name="Before">The risk now.</param>
/// <param name="After">The risk after the repair.</param>
public sealed record SiteGain(string Site, double? Before, double? After);

/// <summary>Values the repairs of sites' members by what they do for those sites.</summary>
public static class SitePlan
{
    /// <summary>These repairs and all those of the sites' members, best first.</summary>
    public static IEnumerable<PlanItem> Merge(IEnumerable<PlanItem> items, IEnumerable<SiteForecast> sites)
    {
        Dictionary<(SiteMember, string Component), (PlanItem Item, double? Benefit)> ofMembers = [];
        foreach (SiteForecast site in sites)
        {
            Lazy<double?> before = new(site.ForAlerts);
            foreach ((int place, MemberState member) in site.Members.Index())
            {
                SiteMember name = site.Site.Members[place];
                foreach (
                    PlanItem item in RepairPlan.Of(
                        member.Model.Advisor,
                        name.System,
                        member.State,
                        site.AsOf,
                        member.Health
                    )
                )
                {
                    (SiteGain gain, double? benefit) = Gain(site, place, item, before.Value);
                    (PlanItem soFar, double? sum) = ofMembers.GetValueOrDefault((name, item.Component), (item, null));
                    ofMembers[(name, item.Component)] = (
                        soFar with
                        {
                            Sites = [.. soFar.Sites ?? [], gain],
                        },
                        (sum + benefit) ?? sum ?? benefit
                    );
                }
            }
        }

        return RepairPlan.BestFirst(
            items
                .Where(item => !ofMembers.ContainsKey((new(item.Fleet, item.System), item.Component)))
                .Concat(ofMembers.Values.Select(one => one.Item with { Benefit = one.Benefit ?? one.Item.Benefit }))
        );
    }

    private static (SiteGain, double? Benefit) Gain(SiteForecast site, int place, PlanItem item, double? before)
    {
        string[] names = [item.Component, .. item.With ?? []];
        var repaired = ComponentSet.Of(
            site.Members[place]
                .State.Design.Components.Index()
                .Where(one => names.Contains(one.Item))
                .Select(one => one.Index)
        );
        Scenario? Mend(Scenario? scenario) =>
            item.Preventive ? scenario?.Replacing(repaired.First()) : scenario?.Repairing(repaired);
        SiteForecast then = site.Supposing((member, scenario) => member == place ? Mend(scenario) : scenario);
        double? after = then.ForAlerts();

        // Where a site waits for several members, each gets its share of ending the outage.
        int[] culprits = site.Site.Culprits(site.IsUnavailable);
        double? fall = (culprits.Contains(place) && !then.IsUnavailable(place), then.IsDown) switch
        {
            (true, true) => RepairPlan.LeastForOutage / culprits.Length,
            (true, false) => Math.Max(RepairPlan.LeastForOutage, 1 - after ?? 0),
            _ => before - after,
        };
        return (new(site.Site.Name, before, after), (fall < 0 ? 0 : fall) * site.Site.Consequence / names.Length);
    }
}
