using System.Collections.Concurrent;
using EsosStream.Monitoring.Effects;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Forecasts;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;
using EsosStream.Statistics.Repairs;
using MathNet.Numerics.Statistics;

namespace EsosStream.Monitoring.Decisions;

/// <summary>The forecasts that allow for repairs and planned work. Safe to share between threads.</summary>
public sealed class Advisor(Forecaster forecaster, RepairRecord repairs)
{
    private const int CacheCapacity = 20_000;

    private readonly ConcurrentDictionary<(Prospect Prospect, bool Bounded), BoundedChance?> known = new();
    private long cached;

    public Forecaster Forecaster => forecaster;

    public RepairRecord Repairs => repairs;

    /// <summary>Whether alerts go by the risk with repairs. They cannot before the fleet has had one.</summary>
    public bool AssumesRepairs => Fleet.Alerts.Assume == Assumption.Repairs && repairs.AfterFailure is not null;

    /// <summary>Whether what alerts go by needs a system's <see cref="Standing"/>.</summary>
    public bool NeedsStandings => forecaster.NeedsStandings || AssumesRepairs;

    /// <summary>Of the risk that alerts go by. That of a system with work in hand also depends on the time.</summary>
    public RiskInputs DependsOn =>
        (forecaster.NeedsAges ? RiskInputs.Ages | RiskInputs.Time : RiskInputs.None)
        | (forecaster.NeedsStandings ? RiskInputs.History : RiskInputs.None)
        | (AssumesRepairs ? RiskInputs.History | RiskInputs.Time : RiskInputs.None);

    internal Fleet Fleet => forecaster.Fleet;

    /// <summary>The whole forecast. Null for a system that is stopped, or does not exist.</summary>
    /// <param name="withRepairs">False saves the time that <see cref="Risk.WithRepairs"/> takes.</param>
    public Risk? Forecast(SystemState state, Instant asOf, Standing? standing, bool withRepairs = true) =>
        ProspectOf(state, asOf, standing) is { } prospect ? Forecast(prospect, withRepairs) : null;

    /// <summary>The probability that alerts go by, as in <see cref="Risk.ForAlerts"/>.</summary>
    public double? ForAlerts(SystemState state, Instant asOf, Standing? standing)
    {
        if (!AssumesRepairs && state.Bounded.Length == 0)
        {
            return forecaster.Probability(state, asOf, standing);
        }

        return ProspectOf(state, asOf, standing) is { } prospect ? ForAlerts(prospect) : null;
    }

    /// <summary>For each window, the chance of being down at some time in it, with the usual repairs.</summary>
    /// <param name="planned">The work that has not begun.</param>
    /// <param name="windows">None ends before <paramref name="asOf"/>.</param>
    public BoundedChance?[] RisksDuring(
        SystemState state,
        Instant asOf,
        Standing? standing,
        IEnumerable<Job> planned,
        IReadOnlyList<(Instant From, Instant Until)> windows
    )
    {
        if (windows.Count == 0 || ProspectOf(state, asOf, standing)?.With(Fleet, planned, asOf) is not { } prospect)
        {
            return new BoundedChance?[windows.Count];
        }

        prospect = prospect.Over(Fleet.InUnits(windows.Max(window => window.Until) - asOf));
        Upkeep upkeep = prospect.ToUpkeep(repairs);
        Progress[] runs = [.. Follow(prospect.Scenario, upkeep, staysDown: false)];
        bool Covers((Instant From, Instant Until) window, int period) =>
            upkeep.Ends[period] > Fleet.InUnits(window.From - asOf)
            && upkeep.Ends[period] <= Fleet.InUnits(window.Until - asOf);
        double[] Draws(Progress run, (Instant, Instant) window) =>
            Array.ConvertAll(
                Progress.Sum(
                    run.Outages.Where((_, period) => Covers(window, period))
                        .Append(new System.Runtime.Intrinsics.Vector512<double>[run.TimeDown.Length])
                ),
                outages => 1 - Math.Exp(-outages)
            );
        return [.. windows.Select(window => Summarise(Array.ConvertAll(runs, run => Draws(run, window))))];
    }

    internal Prospect? ProspectOf(SystemState state, Instant asOf, Standing? standing) =>
        forecaster.ScenarioOf(state, asOf, standing) is { } scenario
            ? Prospect.Of(Fleet, scenario, state, standing, asOf)
            : null;

    internal Risk Forecast(Prospect prospect, bool withRepairs = true)
    {
        Risk risk = forecaster.Forecast(prospect.Scenario);
        return risk with
        {
            WithRepairs = withRepairs ? WithRepairs(prospect, bounded: true)?.AtMost(risk) : null,
            AsPlanned = HasWorkThatEnds(prospect)
                ? Solve(prospect, RepairRecord.None, bounded: true)?.AtMost(risk)
                : null,
        };
    }

    internal double? ForAlerts(Prospect prospect)
    {
        double? plain = forecaster.Probability(prospect.Scenario);
        BoundedChance? milder = AssumesRepairs ? WithRepairs(prospect, bounded: false) : null;
        milder ??= HasWorkThatEnds(prospect) ? Solve(prospect, RepairRecord.None, bounded: false) : null;
        return milder?.Probability < plain ? milder.Probability : plain;
    }

    /// <summary>Null until the fleet has had a repair, and when nothing is known of a hazard.</summary>
    internal BoundedChance? WithRepairs(Prospect prospect, bool bounded)
    {
        if (repairs.AfterFailure is null)
        {
            return null;
        }

        if (known.TryGetValue((prospect, bounded), out BoundedChance? chance))
        {
            return chance;
        }

        chance = Solve(prospect, repairs, bounded);
        bool isShared = prospect is { Scenario: { Ages.Count: 0, Parts.Count: 0 }, Bookings: [] };
        if (isShared && Interlocked.Increment(ref cached) < CacheCapacity)
        {
            known[(prospect, bounded)] = chance;
        }

        return chance;
    }

    /// <summary>
    /// First under the draws behind the mean, then under those that bounds must hold too. Empty if unknown.
    /// </summary>
    internal IEnumerable<Progress> Follow(Scenario scenario, Upkeep upkeep, bool staysDown)
    {
        if (forecaster.WholeSystemOf(scenario) is not { } system)
        {
            return [];
        }

        var chain = new RepairChain(system, forecaster.Model.TypicalFor(system), upkeep, staysDown);
        return forecaster.Model.DrawsFor(system, scenario.Horizon).Select(chain.Run);
    }

    /// <param name="risks">Draws of one risk, in the sets of <see cref="Follow"/>.</param>
    internal static BoundedChance? Summarise(double[][] risks)
    {
        if (risks is not [var likely, ..])
        {
            return null;
        }

        double mean = Math.Clamp(likely.Average(), 0, 1);
        double lower = risks.Min(draws => draws.Quantile(0.025));
        return new(mean, Math.Clamp(lower, 0, mean), Math.Clamp(risks.Max(draws => draws.Quantile(0.975)), mean, 1));
    }

    private static bool HasWorkThatEnds(Prospect prospect) =>
        Array.Exists(prospect.Bookings, booking => booking.Until < prospect.Scenario.Horizon);

    private BoundedChance? Solve(Prospect prospect, RepairRecord record, bool bounded)
    {
        if (prospect.Scenario.IsDown)
        {
            return new(1, 1, 1);
        }

        IEnumerable<Progress> runs = Follow(prospect.Scenario, prospect.ToUpkeep(record), staysDown: true);
        return Summarise([.. runs.Take(bounded ? int.MaxValue : 1).Select(progress => Progress.Sum(progress.Outages))]);
    }
}
