using System.Collections.Concurrent;
using EsosStream.Monitoring.Effects;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Forecasts;
using EsosStream.Monitoring.Reports;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;
using EsosStream.Statistics.Repairs;

namespace EsosStream.Monitoring.Decisions;

/// <summary>Adds repairs and planned work to a system's scenario, and says which risk alerts go by.</summary>
public sealed class Advisor(Forecaster forecaster, RepairRecord seen)
{
    internal const string BorrowedTimes =
        "No removal has ended yet, so one without a stated end is taken to last as long as a repair.";

    // The time spent is rounded to these steps of its logarithm, so that systems share forecasts.
    private const double SpentStep = 0.1;

    private readonly RepairRecord repairs = seen.Given(forecaster.Fleet.Prior.Mttr, forecaster.Fleet.Prior);

    // By the mean time to repair that a system's register states.
    private readonly ConcurrentDictionary<double, RepairRecord> ownRepairs = new();

    public Forecaster Forecaster => forecaster;

    /// <summary>As the log has them, without what was known beforehand.</summary>
    public RepairRecord Repairs => seen;

    /// <summary>Whether the risk with repairs can be given.</summary>
    public bool KnowsRepairs => repairs.AfterFailure is not null;

    /// <summary>Null unless the repair times are mainly those that were stated.</summary>
    internal string? RepairsCaveat =>
        Fleet.Prior.Mttr is not null && seen.Summary.Repaired < Fleet.Prior.Weight
            ? PriorKnowledge.RestsOn("mttr")
            : null;

    /// <summary>Whether alerts go by the risk with repairs. They cannot before the fleet has had one.</summary>
    public bool AssumesRepairs => Fleet.Alerts.Assume == Assumption.Repairs && KnowsRepairs;

    /// <summary>Of the risk that alerts go by. That of a system with work in hand also depends on the time.</summary>
    public RiskInputs DependsOn =>
        forecaster.DependsOn | (AssumesRepairs ? RiskInputs.History | RiskInputs.Time : RiskInputs.None);

    internal Fleet Fleet => forecaster.Fleet;

    /// <summary>Whether the risk that alerts go by may differ from that in which nothing comes back.</summary>
    internal bool CountsReturns(SystemState state) => AssumesRepairs || state.Bounded.Length > 0;

    /// <summary>The whole forecast. Null for a system that is stopped, or does not exist.</summary>
    /// <param name="withRepairs">False saves the time that <see cref="Risk.WithRepairs"/> takes.</param>
    public Risk? Forecast(SystemState state, Instant asOf, SystemHealth? health, bool withRepairs = true)
    {
        Risk? risk = ScenarioOf(state, asOf, health) is { } scenario ? Forecast(scenario, health, withRepairs) : null;
        return risk is { Reason: null, WithRepairs: not null }
            ? risk with
            {
                Reason = BorrowsFor(state, asOf, health) ? BorrowedTimes : RepairsCaveat,
            }
            : risk;
    }

    /// <summary>The probability that alerts go by, as in <see cref="Risk.ForAlerts"/>.</summary>
    public double? ForAlerts(SystemState state, Instant asOf, SystemHealth? health) =>
        ScenarioForAlerts(state, asOf, health) is { } scenario ? ForAlerts(scenario) : null;

    /// <summary>That probability with its bounds, or as <see cref="Forecaster.RoughPointAt"/> gives it.</summary>
    internal RiskPoint? PointForAlerts(SystemState state, Instant asOf, SystemHealth? health, double roughBelow) =>
        ScenarioForAlerts(state, asOf, health) is { } scenario
            ? forecaster.RoughPointAt(AsAlertsHaveIt(scenario), roughBelow)
            : null;

    /// <summary>For each window, the chance of being down at some time in it, with the usual repairs.</summary>
    /// <param name="planned">The work that has not begun.</param>
    /// <param name="windows">None ends before <paramref name="asOf"/>.</param>
    public BoundedChance?[] RisksDuring(
        SystemState state,
        Instant asOf,
        SystemHealth? health,
        IEnumerable<Job> planned,
        IReadOnlyList<(Instant From, Instant Until)> windows
    )
    {
        BoundedChance?[]? risks =
            windows.Count > 0 && ScenarioOf(state, asOf, health, planned) is { } scenario
                ? forecaster.RisksDuring(
                    scenario,
                    [.. windows.Select(window => (Ahead(window.From, asOf), Ahead(window.Until, asOf)))]
                )
                : null;
        return risks ?? new BoundedChance?[windows.Count];
    }

    /// <summary>With the usual repairs and the work in hand. Null for a system that is stopped, or does not exist.</summary>
    /// <remarks>An end that a failure's record states is not relied on: in a replay it would be hindsight.</remarks>
    /// <param name="planned">Further work to allow for.</param>
    internal Scenario? ScenarioOf(
        SystemState state,
        Instant asOf,
        SystemHealth? health,
        IEnumerable<Job>? planned = null
    )
    {
        if (forecaster.ScenarioOf(state, asOf, health) is not { } scenario)
        {
            return null;
        }

        RepairRecord own =
            health is not null && Fleet.Specs.GetValueOrDefault(health.System)?.Mttr is { } mttr
                ? ownRepairs.GetOrAdd(mttr, mean => seen.Given(mean, Fleet.Prior))
                : repairs;
        Job[] jobs = [.. Job.OnTime(state, asOf), .. planned?.Where(job => job.Until > asOf) ?? []];
        ComponentSet held = Job.ComponentsOf(jobs.Where(job => job.From <= asOf)).Among(state.OutSet);
        OpenOutage? OpenOf(int component)
        {
            double spent = Fleet.InUnits(asOf - (health?.Outages.ElementAtOrDefault(component)?.Since ?? state.At));
            return (IsRemoved(component, state, health) ? own.AfterRemoval : own.AfterFailure) is { } times
                ? new(component, spent > 0 ? Math.Exp(SpentStep * Math.Round(Math.Log(spent) / SpentStep)) : 0, times)
                : null;
        }

        return scenario with
        {
            Maintenance = new()
            {
                Repairs = own.AfterFailure,
                Renewed = repairs.Renewed,
                Open = [.. state.OutSet.Without(held).Select(OpenOf).OfType<OpenOutage>()],
                Bookings =
                [
                    .. from job in jobs
                    where job.Subject != Subject.AnyComponent
                    select new Booking(job.Subject.Component, Ahead(job.From, asOf), Ahead(job.Until, asOf)),
                ],
                Held = held.Mask,
            },
        };
    }

    /// <summary>Whether a component that was removed is given the fleet's repair times, for want of any of its own.</summary>
    internal bool BorrowsFor(SystemState state, Instant asOf, SystemHealth? health) =>
        repairs.BorrowsForRemovals
        && state
            .OutSet.Without(Job.ComponentsOf(Job.OnTime(state, asOf)))
            .Any(component => IsRemoved(component, state, health));

    internal Risk Forecast(Scenario scenario, SystemHealth? health = null, bool withRepairs = true) =>
        forecaster.Forecast(scenario) with
        {
            WithRepairs = withRepairs ? ChanceOf(WithRepairs(scenario)) : null,
            AsPlanned = ChanceOf(AsPlanned(scenario)),
            Drivers = health?.Drivers(Fleet, scenario.Design.InSet(scenario.OutSet)) ?? [],
        };

    internal double? ForAlerts(Scenario scenario) => forecaster.Probability(AsAlertsHaveIt(scenario));

    // Most systems need no repairs worked out, and are judged many times a second.
    private Scenario? ScenarioForAlerts(SystemState state, Instant asOf, SystemHealth? health) =>
        CountsReturns(state) ? ScenarioOf(state, asOf, health) : forecaster.ScenarioOf(state, asOf, health);

    private Scenario AsAlertsHaveIt(Scenario scenario)
    {
        // Nothing may be known of a component that is to come back.
        Scenario? IfKnown(Scenario? one) => one is not null && forecaster.IsKnown(one) ? one : null;
        return Fleet.Alerts.GoBy(() => IfKnown(WithRepairs(scenario)), () => IfKnown(AsPlanned(scenario)))
            ?? scenario.Unrepaired;
    }

    private static bool IsRemoved(int component, SystemState state, SystemHealth? health) =>
        health?.Outages.ElementAtOrDefault(component)?.Cause == OutageCause.Removed
        || Job.ComponentsOf(Job.Underway(state)).Contains(component);

    /// <summary>Null unless the repair times are known.</summary>
    private static Scenario? WithRepairs(Scenario scenario) =>
        scenario.Maintenance.Repairs is null ? null : scenario.Simplest;

    /// <summary>Null unless some work begins or ends within the horizon.</summary>
    private static Scenario? AsPlanned(Scenario scenario) =>
        Array.Exists(scenario.Maintenance.Bookings, job => (job.From > 0 ? job.From : job.Until) < scenario.Horizon)
            ? scenario with
            {
                Maintenance = scenario.Maintenance.AsPlanned,
            }
            : null;

    private double Ahead(Instant time, Instant asOf) => Math.Max(0, Fleet.InUnits(time - asOf));

    private BoundedChance? ChanceOf(Scenario? scenario) =>
        scenario is not null
        && forecaster.PointAt(scenario) is { Probability: { } mean, Lower: { } lower, Upper: { } upper }
            ? new(mean, lower, upper)
            : null;
}
