using System.Text.Json.Serialization;
using EsosStream.Monitoring.Effects;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Forecasts;
using EsosStream.Monitoring.Reports;
using EsosStream.Monitoring.Sites;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;

namespace EsosStream.Monitoring.Decisions;

/// <summary>One repair, and what it is worth.</summary>
/// <param name="Before">The risk that the system's alerts go by. Null where that is not known.</param>
/// <param name="After">The same after the repair.</param>
/// <param name="Benefit">The fall in risk times the consequence, shared among the repairs that it takes.</param>
public sealed record PlanItem(
    string Fleet,
    string System,
    string Component,
    double? Before,
    double? After,
    double? Benefit
)
{
    /// <summary>
    /// The other repairs without which this one leaves the system down. <c>after</c> counts them all.
    /// </summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyList<string>? With { get; init; }

    /// <summary>The asset tag of each of its system's components, if the register gives any.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyDictionary<string, string>? Tags { get; init; }

    /// <summary>When it is due back, if its repair is in hand. The benefit is then that of finishing it now.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public Moment? DueBack { get; init; }

    /// <summary>Whether the part has not failed yet, and its signals call for the work.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public bool Preventive { get; init; }

    /// <summary>What those signals are, or why it stands higher than its benefit would put it.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? Reason { get; init; }

    /// <summary>What it does for each site that needs its system. The benefit is then theirs, times their consequences.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyList<SiteGain>? Sites { get; init; }

    /// <summary>What it is ordered by. Where benefits are unknown, systems that are down still go first.</summary>
    internal double Rank => (Benefit ?? (Before == 1 ? double.MaxValue / 4 : -1)) + Lift;

    internal double Lift { get; init; }

    /// <summary>Whether it is the only repair that its system still waits for, and that system is up.</summary>
    internal bool MakesWhole { get; init; }
}

/// <summary>What to repair first.</summary>
public static class RepairPlan
{
    /// <summary>
    /// With more components out for each crew, the crews are swamped. In simulated plants any figure from 6 to 8 beats
    /// first come, first served.
    /// </summary>
    private const int MostPerCrew = 8;

    /// <summary>Ending an outage is worth at least this fall in risk, however soon the system may go down again.</summary>
    internal const double LeastForOutage = 0.5;

    /// <summary>Work on a part that runs is advised once its signals make it this many times as likely to fail.</summary>
    private const double SickFactor = 3;

    private const string Swamped =
        "The crews are swamped, so repairs that make a system whole go first: they stem the failures.";

    public static IEnumerable<PlanItem> BestFirst(IEnumerable<PlanItem> items) =>
        items
            .OrderByDescending(item => item.Rank)
            .ThenBy(item => item.Fleet, StringComparer.Ordinal)
            .ThenBy(item => item.System, StringComparer.Ordinal);

    public static bool IsSwamped(Fleet fleet, long componentsOut) => componentsOut > (long?)fleet.Crews * MostPerCrew;

    /// <summary>One fleet's repairs, as its crews should take them.</summary>
    /// <remarks>
    /// Swamped crews that always serve the worst system leave every system degraded, and load sharing then feeds them
    /// more failures than they mend.
    /// </remarks>
    /// <param name="componentsOut">In all its running systems.</param>
    public static IEnumerable<PlanItem> ForCrews(Fleet fleet, IReadOnlyCollection<PlanItem> items, long componentsOut)
    {
        double? top = IsSwamped(fleet, componentsOut) ? items.Max(item => item.Benefit) : null;
        return BestFirst(
            items.Select(item =>
                item.MakesWhole && top is { } lift ? item with { Lift = lift, Reason = Swamped } : item
            )
        );
    }

    /// <summary>One for each component that is out or sick. Planned work is left to its own schedule, while the system is up.</summary>
    public static PlanItem[] Of(Advisor advisor, string system, SystemState state, Instant asOf, SystemHealth? health)
    {
        // A failure that states its end has a crew already.
        Job[] inHand =
        [
            .. from open in state.Bounded
            group open.Until by open.Component into ends
            where ends.Max() > asOf
            select new Job(ends.Key, asOf, ends.Max()),
        ];
        ComponentSet work = Job.ComponentsOf(Job.OnTime(state, asOf));
        if (
            (state.OutSet.IsEmpty && health?.Condition is null)
            || advisor.ScenarioOf(state, asOf, health, inHand) is not { } scenario
        )
        {
            return [];
        }

        Moment? DueBack(int component) =>
            inHand
                .Where(job => job.Subject == component)
                .Select(job => (Moment?)new Moment(job.Until, advisor.Fleet.Elapsed))
                .FirstOrDefault();
        ComponentSet wanted = state.IsDown ? state.OutSet : state.OutSet.Without(work);
        return
        [
            .. wanted.Zip(wanted.IsEmpty ? [] : Of(advisor, system, scenario, wanted), (component, item) =>
                item with
                {
                    DueBack = DueBack(component),
                }
            ),
            .. Preventive(advisor, system, scenario),
        ];
    }

    public static PlanItem[] Of(Advisor advisor, string system, Scenario scenario, ComponentSet components)
    {
        Fleet fleet = advisor.Fleet;
        double? before = advisor.ForAlerts(scenario);
        int needed = Math.Max(1, scenario.Design.RepairsNeeded(scenario.OutSet));
        int[] companions = needed > 1 ? BestSet(advisor, scenario, needed) : [];
        ComponentSet waiting = scenario.OutSet.Without(new ComponentSet(scenario.Maintenance.Held));
        (double staysDown, double? then) = Unaided(advisor, scenario);
        PlanItem ItemOf(int component)
        {
            int[] others = [.. companions.Where(other => other != component).Take(needed - 1)];
            Scenario repaired = scenario.Repairing(ComponentSet.Of(others).With(component));
            double? after = advisor.ForAlerts(repaired);
            double? fall =
                scenario.IsDown && !repaired.IsDown
                    ? (staysDown * AtLeast(LeastForOutage, 1 - after)) + ((1 - staysDown) * AtLeast(0, then - after))
                    : before - after;
            return new(
                fleet.Name,
                system,
                fleet.Components[component],
                before,
                after,
                fall * fleet.ConsequenceOf(system) / needed
            )
            {
                With = needed > 1 ? Array.ConvertAll(others, other => fleet.Components[other]) : null,
                Tags = fleet.TagsOf(system),
                MakesWhole = waiting == ComponentSet.Empty.With(component) && !scenario.Design.IsDown(waiting),
            };
        }

        return [.. components.Select(ItemOf)];
    }

    private static IEnumerable<PlanItem> Preventive(Advisor advisor, string system, Scenario scenario) =>
        from component in scenario.Design.InSet(scenario.OutSet)
        where !scenario.IsDown && scenario.Condition?.Factors[component]?.Over(ahead: 0, duration: 1) >= SickFactor
        from driver in scenario.Condition!.DriversOf(component).Take(1)
        let before = advisor.ForAlerts(scenario)
        let after = advisor.ForAlerts(scenario.Replacing(component))
        where after < before
        select new PlanItem(
            advisor.Fleet.Name,
            system,
            advisor.Fleet.Components[component],
            before,
            after,
            (before - after) * advisor.Fleet.ConsequenceOf(system)
        )
        {
            Tags = advisor.Fleet.TagsOf(system),
            Preventive = true,
            Reason = $"It has not failed yet, but {driver.Summary}.",
        };

    private static double? AtLeast(double least, double? value) => value < least ? least : value;

    /// <summary>The share of the horizon for which the work in hand leaves a system down, and its risk after that.</summary>
    private static (double StaysDown, double? Then) Unaided(Advisor advisor, Scenario scenario)
    {
        foreach (
            (int? component, _, double until) in scenario.IsDown
                ? scenario.Maintenance.Bookings.OrderBy(job => job.Until).ToArray()
                : []
        )
        {
            scenario = component is { } back ? scenario.Repairing(back) : scenario;
            if (!scenario.IsDown && until < scenario.Horizon)
            {
                return (until / scenario.Horizon, advisor.ForAlerts(scenario));
            }
        }

        return (1, 1);
    }

    // Each is tried beside the same companions, so that the work grows with their number and not with that of their sets.
    private static int[] BestSet(Advisor advisor, Scenario scenario, int needed) =>
        [
            .. scenario
                .OutSet.OrderByDescending(scenario.Design.Structure.SizeOf)
                .ThenBy(component =>
                    advisor.ForAlerts(
                        scenario.Repairing(
                            ComponentSet.Of(scenario.OutSet.Without(component).Take(needed - 1)).With(component)
                        )
                    )
                )
                .Take(needed),
        ];
}
