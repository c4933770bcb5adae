using System.Text.Json.Serialization;
using EsosStream.Monitoring.Effects;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Forecasts;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;

namespace EsosStream.Monitoring.Decisions;

/// <summary>One repair, and what it is worth.</summary>
/// <param name="Before">With <paramref name="After"/>, the system's risk. Null where that is not known.</param>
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
    /// The other repairs without which this one leaves the system down. <see cref="After"/> is after them all.
    /// </summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyList<string>? With { get; init; }
}

/// <summary>What to repair first.</summary>
public static class RepairPlan
{
    /// <summary>Where benefits are unknown, systems that are down still go first.</summary>
    public static IEnumerable<PlanItem> BestFirst(IEnumerable<PlanItem> items) =>
        items
            .OrderByDescending(item => item.Benefit ?? (item.Before == 1 ? double.MaxValue : -1))
            .ThenBy(item => item.Fleet, StringComparer.Ordinal)
            .ThenBy(item => item.System, StringComparer.Ordinal);

    /// <summary>
    /// One for each component that is out. Planned work is left to its own schedule, while the system is up.
    /// </summary>
    public static IEnumerable<PlanItem> Of(
        Forecaster forecaster,
        string system,
        SystemState state,
        Instant asOf,
        Standing? standing
    )
    {
        ComponentSet work = state.IsDown
            ? ComponentSet.Empty
            : Job.ComponentsOf(Job.Underway(state).Where(job => job.Until > asOf));
        return !state.OutSet.IsEmpty && forecaster.ScenarioOf(state, asOf, standing) is { } scenario
            ? Of(forecaster, system, scenario, state.OutSet.Without(work))
            : [];
    }

    public static PlanItem[] Of(Forecaster forecaster, string system, Scenario scenario, ComponentSet components)
    {
        Fleet fleet = forecaster.Fleet;
        double? before = forecaster.Probability(scenario);
        int needed = Math.Max(1, scenario.Design.RepairsNeeded(scenario.OutSet));
        int[] companions = needed > 1 ? BestSet(forecaster, scenario, needed) : [];
        PlanItem ItemOf(int component)
        {
            int[] others = [.. companions.Where(other => other != component).Take(needed - 1)];
            double? after = forecaster.Probability(
                others.Aggregate(scenario.Repairing(component), (rest, other) => rest.Repairing(other))
            );
            return new(
                fleet.Name,
                system,
                fleet.Components[component],
                before,
                after,
                (before - after) * fleet.ConsequenceOf(system) / needed
            )
            {
                With = needed > 1 ? Array.ConvertAll(others, other => fleet.Components[other]) : null,
            };
        }

        return [.. components.Select(ItemOf)];
    }

    // Each is tried beside the same companions, so that the work grows with their number and not with that of their sets.
    private static int[] BestSet(Forecaster forecaster, Scenario scenario, int needed) =>
        [
            .. scenario
                .OutSet.OrderBy(component =>
                    forecaster.Probability(
                        scenario with
                        {
                            OutSet = ComponentSet.Of(scenario.OutSet.Without(component).Skip(needed - 1)),
                        }
                    )
                )
                .Take(needed),
        ];
}
