using EsosStream.Monitoring.Effects;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Forecasts;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;
using EsosStream.Statistics.Effects;
using EsosStream.Statistics.Forecasting;
using EsosStream.Statistics.Repairs;

namespace EsosStream.Monitoring.Decisions;

/// <param name="Lower">With <paramref name="Upper"/>, what it will lie between 95 times in 100.</param>
public sealed record Expectation(double Expected, double Lower, double Upper);

/// <summary>The best age at which to replace a part that has not failed, in time units of running.</summary>
/// <param name="Cost">For each time unit; likewise if parts always run until they fail.</param>
public sealed record ReplacementAge(double Age, double Cost, double CostToFailure);

/// <param name="Replacement">Null unless the fleet gives its costs, and the part wears enough for it to pay.</param>
public sealed record ComponentOutlook(string Component, Expectation Failures, long Spares, ReplacementAge? Replacement);

/// <summary>What a fleet's running systems can expect over a period, in time units. A null is not known.</summary>
/// <param name="Unavailability">The share of the systems' time in which they are down.</param>
/// <param name="Spares">The stock that covers the period's failures with 95% certainty.</param>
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
        IReadOnlyList<(SystemState State, Standing Standing)> sample,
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
        var total = new Progress(RepairChain.MostBlocks, periods: 1, fleet.Components.Count);
        IEnumerable<Prospect> prospects = sample
            .Select(one => advisor.ProspectOf(one.State, asOf, one.Standing))
            .OfType<Prospect>();
        foreach (
            (Prospect prospect, int count) in prospects
                .Select(one => AmongMany(one.Over(length), systems))
                .CountBy(one => one)
        )
        {
            cancellation.ThrowIfCancellationRequested();
            Upkeep upkeep = prospect.ToUpkeep(advisor.Repairs) with { Renewed = advisor.Repairs.Renewed };
            if (advisor.Follow(prospect.Scenario, upkeep, staysDown: false).FirstOrDefault() is not { } progress)
            {
                return unknown with { Reason = "Nothing is known yet about some of its components." };
            }

            total.Add(progress, (double)count * systems / sample.Count);
        }

        return sample.Count == 0 ? unknown with { Reason = "No system is running." } : unknown.With(total, advisor);
    }

    // The chain's draws are shared, and the doubts about many systems' own factors mostly cancel.
    private static Prospect AmongMany(Prospect prospect, long systems)
    {
        Estimate Diluted(Estimate factor) => factor with { Variance = factor.Variance / systems };
        Scenario scenario = prospect.Scenario;
        return prospect with
        {
            Scenario = scenario with
            {
                Factor = scenario.Factor is { } factor ? Diluted(factor) : null,
                Parts = [.. scenario.Parts.Select(Diluted)],
            },
        };
    }

    private static Expectation Counted(Predictive count) => Around(count.Mean, count.Count(0.025), count.Count(0.975));

    private static Expectation Around(double expected, double lower, double upper) =>
        new(expected, Math.Min(lower, expected), Math.Max(upper, expected));

    private static ReplacementAge? ReplacementOf(Forecaster forecaster, int component)
    {
        Fleet fleet = forecaster.Fleet;
        var alone = new Scenario(
            new(fleet.Components, FailsAt: 1) { LineUp = [component] },
            default,
            new double[fleet.Components.Count],
            fleet.Horizon
        );
        if (fleet.Costs is not { } costs || forecaster.WholeSystemOf(alone) is not { } part)
        {
            return null;
        }

        Multipliers typical = forecaster.Model.TypicalFor(part);
        IEnumerable<(double, double)> life = part.Lifetime(typical, fleet.Horizon)
            .Select(step => (step.Duration, step.Hazards[0] * typical[0, component, 0]));
        return AgeReplacement.Best(life, costs.Planned, costs.Failure) is { } best
            ? new(best.Age, best.Cost, best.CostToFailure)
            : null;
    }

    private Outlook With(Progress total, Advisor advisor)
    {
        double[] failures = Progress.Sum(total.Failures);

        // Failures that bring on others come in lumps, as in a branching process.
        double lump = Math.Pow(
            Math.Clamp(failures.Average() / Math.Max(1e-300, Progress.Sum(total.Unprovoked).Average()), 1, 3),
            2
        );
        var all = Predictive.Of(failures, lump);
        var outages = Predictive.Of(Progress.Sum(total.Outages), lump: 1);
        double time = Systems * Period;
        double[] shares = Array.ConvertAll(Progress.Sum(total.TimeDown), down => down / time);
        var down = Predictive.Of(
            shares,
            lump: 2 * Math.Min(shares.Average() / Math.Max(1e-300, outages.Mean), 0.5 / Systems)
        );
        ComponentOutlook Part(string name, int component)
        {
            double[] own = Progress.Sum(total.Failures[component]);
            var count = Predictive.Of(own, double.Lerp(1, lump, own.Average() / Math.Max(1e-300, all.Mean)));
            return new(name, Counted(count), count.Count(Certainty), ReplacementOf(advisor.Forecaster, component));
        }

        return this with
        {
            Failures = Counted(all),
            Outages = Counted(outages),
            Unavailability = Around(Math.Min(1, down.Mean), down.Amount(0.025), Math.Min(1, down.Amount(0.975))),
            Spares = all.Count(Certainty),
            Components = [.. advisor.Fleet.Components.Select(Part)],
            Reason =
                TimeToRepair.Repaired > 0
                    ? null
                    : "No failed component has come back yet, so none is taken to be repaired.",
        };
    }
}
