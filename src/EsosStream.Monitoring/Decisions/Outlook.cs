using EsosStream.Monitoring.Effects;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Forecasts;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;
using EsosStream.Statistics.Chains;
using EsosStream.Statistics.Effects;
using EsosStream.Statistics.Repairs;

namespace EsosStream.Monitoring.Decisions;

/// <summary>A figure that is yet to come. It will lie between its bounds 95 times in 100.</summary>
/// <param name="Expected">Its mean.</param>
public sealed record Expectation(double Expected, double Lower, double Upper);

/// <summary>The best age at which to replace a part that has not failed, in time units of running.</summary>
/// <param name="Age">That age.</param>
/// <param name="Cost">The cost for each time unit, if parts are replaced at that age.</param>
/// <param name="CostToFailure">The same if they always run until they fail.</param>
public sealed record ReplacementAge(double Age, double Cost, double CostToFailure);

/// <summary>The outlook for one component, over all of the fleet's systems.</summary>
/// <param name="Failures">How often it will fail in the period.</param>
/// <param name="Spares">The stock that covers those failures with 95% certainty.</param>
/// <param name="Replacement">Null unless the fleet gives its costs, and the part wears enough for it to pay.</param>
public sealed record ComponentOutlook(string Component, Expectation Failures, long Spares, ReplacementAge? Replacement);

/// <summary>What a fleet's running systems can expect over a period, in time units. A null is not known.</summary>
/// <param name="Period">How far ahead it looks.</param>
/// <param name="Systems">How many systems it covers.</param>
/// <param name="Failures">How many components will fail.</param>
/// <param name="Outages">How often a system will go down.</param>
/// <param name="Unavailability">The share of the systems' time in which they are down.</param>
/// <param name="Spares">The stock that covers the period's failures with 95% certainty.</param>
/// <param name="Components">The failures and spares of each component.</param>
/// <param name="TimeToRepair">The repair times that it assumes.</param>
public sealed record Outlook(
    string Fleet,
    TimeUnit TimeUnit,
    double Period,
    long Systems,
    Expectation? Failures,
    Expectation? Outages,
    Expectation? Unavailability,
    long? Spares,
    IReadOnlyList<ComponentOutlook> Components,
    TimeToRepair TimeToRepair
)
{
    /// <summary>Of a larger fleet, this many stand for the rest.</summary>
    public const int MostSystems = 1000;

    private const double UsualDays = 90;
    private const double Certainty = 0.95;

    // Of the failures. Fewer preventive replacements than this change little.
    private const double NotableShare = 0.1;

    /// <summary>Why there are no figures, or what they rest on where the data are silent.</summary>
    public string? Reason { get; init; }

    /// <summary>Evenly spread, and the same each time.</summary>
    public static IEnumerable<T> SampleOf<T>(IReadOnlyList<T> systems) =>
        Enumerable
            .Range(0, Math.Min(systems.Count, MostSystems))
            .Select(i => systems[(int)((long)i * Math.Max(systems.Count, MostSystems) / MostSystems)]);

    /// <param name="sample">Of the systems that are switched on, which number <paramref name="systems"/>.</param>
    /// <param name="period">Null for 90 days.</param>
    public static Outlook Of(
        Advisor advisor,
        IReadOnlyList<(SystemState State, SystemHealth Health)> sample,
        long systems,
        Instant asOf,
        double? period,
        CancellationToken cancellation
    )
    {
        Fleet fleet = advisor.Fleet;
        double length = period ?? (UsualDays * (int)TimeUnit.Day / (int)fleet.TimeUnit);
        var unknown = new Outlook(
            fleet.Name,
            fleet.TimeUnit,
            length,
            systems,
            null,
            null,
            null,
            null,
            [],
            advisor.Repairs.Summary
        );
        (Scenario Scenario, double Systems)[] kinds =
        [
            .. sample
                .Select(one => advisor.ScenarioOf(one.State, asOf, one.Health))
                .OfType<Scenario>()
                .CountBy(one => AmongMany(one, systems) with { Horizon = length })
                .Select(alike => (alike.Key, (double)alike.Value * systems / sample.Count)),
        ];
        if (kinds.Length == 0)
        {
            return unknown with { Reason = "No system is running." };
        }

        if (!Array.TrueForAll(kinds, kind => advisor.Forecaster.IsKnown(kind.Scenario)))
        {
            return unknown with { Reason = "Nothing is known yet about some of its components." };
        }

        Totals total = FleetTotals.Of(advisor.Forecaster, kinds, cancellation);
        string? borrowed = sample.Any(one => advisor.BorrowsFor(one.State, asOf, one.Health))
            ? Advisor.BorrowedTimes
            : null;
        string? uncalled = Array.Exists(kinds, kind => kind.Scenario.Design.OnlyStandsBy)
            ? "What only stands by is taken not to be called, so its failures to start and in running are left out."
            : null;
        return unknown.With(total, advisor) with
        {
            Reason = advisor.KnowsRepairs
                ? uncalled ?? PreventionCaveat(advisor) ?? borrowed ?? advisor.RepairsCaveat
                : "No failed component has come back yet, so none is taken to be repaired.",
        };
    }

    // Where age makes no difference, the fleet's rate already holds whatever such replacements prevent.
    private static string? PreventionCaveat(Advisor advisor) =>
        advisor.DependsOn.HasFlag(RiskInputs.Ages)
        && advisor.Repairs.Preventive > NotableShare * advisor.Repairs.Summary.Repaired
            ? "This fleet often replaces parts before they fail, but these figures let every part run until it does. "
                + "If parts wear and those replacements go on, there will be fewer failures, and more parts will be used."
            : null;

    // The chain's draws are shared, and the errors of many systems' own factors mostly cancel.
    private static Scenario AmongMany(Scenario scenario, long systems)
    {
        Estimate Diluted(Estimate factor) => factor with { Variance = factor.Variance / systems };
        return scenario with
        {
            Factor = scenario.Factor is { } factor ? Diluted(factor) : null,
            Parts = [.. scenario.Parts.Select(Diluted)],

            // Signals and recent trouble say which parts will fail soon, and little of how many will in a season.
            Condition = null,
            Trouble = null,
        };
    }

    private static Expectation Counted(Predictive count) => Around(count.Mean, count.Count(0.025), count.Count(0.975));

    private static Expectation Around(double expected, double lower, double upper) =>
        new(expected, Math.Min(lower, expected), Math.Max(upper, expected));

    private static ReplacementAge? ReplacementOf(Forecaster forecaster, int component) =>
        forecaster.Fleet.Costs is { } costs
        && forecaster.LifeOf(component) is { } life
        && AgeReplacement.Best(life, costs.Planned, costs.Failure) is { } best
            ? new(best.Age, best.Cost, best.CostToFailure)
            : null;

    private Outlook With(Totals total, Advisor advisor)
    {
        // Failures come in clusters, of a geometric size with mean m. Their count then has 2m - 1 times the variance of
        // a Poisson count (the Pólya-Aeppli distribution), and so has that of the outages among them.
        double[] failures = total.AllFailures;
        double cluster = Math.Max(1, failures.Average() / Math.Max(1e-300, total.Unprovoked.Average()));
        double dispersion = (2 * cluster) - 1;
        var all = Predictive.Of(failures, dispersion);
        var outages = Predictive.Of(total.Outages, dispersion);

        // A sum of exponential lengths adds one Poisson variance more. No outage outlasts the period.
        double[] shares = Array.ConvertAll(total.TimeDown, down => down / (Systems * Period));
        double each = Math.Min(shares.Average() / Math.Max(1e-300, outages.Mean), 0.5 / Systems);
        var down = Predictive.Of(shares, (dispersion + 1) * each);
        ComponentOutlook Part(string name, int component)
        {
            double[] own = total.Failures[component];
            var count = Predictive.Of(own, double.Lerp(1, dispersion, own.Average() / Math.Max(1e-300, all.Mean)));
            return new(name, Counted(count), count.Count(Certainty), ReplacementOf(advisor.Forecaster, component));
        }

        return this with
        {
            Failures = Counted(all),
            Outages = Counted(outages),
            Unavailability = Around(Math.Min(1, down.Mean), down.Amount(0.025), Math.Min(1, down.Amount(0.975))),
            Spares = all.Count(Certainty),
            Components = [.. advisor.Fleet.Components.Select(Part)],
        };
    }
}
