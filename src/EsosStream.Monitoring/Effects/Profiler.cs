using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Reports;
using EsosStream.Monitoring.Signals;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;
using EsosStream.Statistics.Baselines;
using EsosStream.Statistics.Effects;
using EsosStream.Statistics.Estimation;

namespace EsosStream.Monitoring.Effects;

/// <summary>Holds single systems' events against their fleet's effects. Safe to share between threads.</summary>
/// <param name="effects">Null gives records and ages, but no factors.</param>
public sealed class Profiler(Fleet fleet, IReadOnlyList<Baseline> baselines, EffectsModel? effects)
{
    private readonly Fleet withAges = fleet.KeepingAges();

    /// <summary>Null unless the fleet's signals tell of failure.</summary>
    public ConditionModel? Conditions => effects?.Conditions;

    /// <summary>Before the system's first event.</summary>
    public Profile Begin(string system) =>
        new(
            SystemState.Initial(withAges, system),
            new SystemCount[fleet.Components.Count],
            null,
            default,
            RecordSoFar.Blank(fleet)
        );

    /// <param name="events">Whole instants, normalised, and later than those of the profile.</param>
    public Profile Extend(Profile profile, ReadOnlySpan<Event> events) => Fold(profile, events, until: null);

    public SystemHealth HealthOf(SystemHistory system, Instant asOf) =>
        HealthOf(system.Name, Begin(system.Name).With(system.Signals), system.Until(asOf), asOf);

    /// <inheritdoc cref="Extend" path="/param"/>
    public SystemHealth HealthOf(string system, Profile profile, ReadOnlySpan<Event> events, Instant asOf)
    {
        Profile now = Fold(profile, events, asOf);
        SystemRecord record = new RecordKeeper(fleet, now.Record).ToRecord(now.State.At);
        var health = new SystemHealth(system, now.State, now.State.AgesAsOf(withAges, asOf), record)
        {
            Outages = now.Record.Outages,
        };
        if (effects is null)
        {
            return health;
        }

        Weighted[] covariates = fleet.Covariates.CovariatesOf(system);
        return health with
        {
            Factors = effects.Factors,
            Parts = effects.Parts?.Of(now.Counts, covariates) ?? [],
            Count = effects.Rates.Total(now.Counts, covariates),
            Covariates = covariates,
            Trouble = effects.DrawsFor(fleet).Recent is { } recent
                ? RecentTrouble.Of(recent, now.Trouble!, asOf)
                : null,
            Condition = Conditions?.ConditionOf(
                fleet,
                new(system, now.Signals, now.Runs!),
                now.State.Design,
                now.State.OutSet,
                asOf
            ),
        };
    }

    /// <summary>Folds a whole history, and tells <paramref name="lives"/> what the effects expect of each piece.</summary>
    internal void Follow(SystemHistory system, Instant asOf, Lives lives) =>
        Fold(Begin(system.Name), system.Until(asOf), asOf, lives);

    /// <summary>What a system's attributes and these counts say of one of its components, against a typical one.</summary>
    internal double FactorOf(string system, SystemCount[] counts, int component)
    {
        Weighted[] covariates = fleet.Covariates.CovariatesOf(system);
        double ofSystem = effects!.DrawsFor(fleet).Of(effects.Rates.Total(counts, covariates), covariates).Ratio;
        return ofSystem * (effects.Parts?.Of(counts, covariates)[component].Ratio ?? 1);
    }

    private Profile Fold(Profile profile, ReadOnlySpan<Event> events, Instant? until, Lives? lives = null)
    {
        SystemState state = profile.State.Copy();
        var keeper = new RecordKeeper(fleet, profile.Record);
        SystemCount[] counts = [.. profile.Counts];
        Counter? counter = effects is null ? null : new(withAges, baselines, effects, counts, lives);
        counter?.Window?.Latest = profile.Window;
        counter?.Trouble = profile.Trouble?.Copy() ?? counter.Trouble;
        RunKeeper? runs = lives
            ?? (Conditions is null ? null : new RunKeeper(profile.Runs?.Copy() ?? RunLog.Blank(fleet)));
        TimelineObserver all = counter is null ? keeper : new ObserverPair(counter, keeper);
        var observer = new StartFilter(fleet, runs is null ? all : new ObserverPair(runs, all))
        {
            Open = profile.Calls,
        };
        Timeline.Fold(withAges, state, events, observer);
        if (until is { } end)
        {
            Timeline.Advance(withAges, state, end, observer);
        }

        return new(state, counts, counter?.Window?.Latest, observer.Open, keeper.SoFar)
        {
            Runs = runs?.Log,
            Trouble = counter?.Trouble,
            Signals = profile.Signals,
        };
    }

    /// <summary>Adds up each component's failures, and those expected in a typical system without attributes.</summary>
    private sealed class Counter(
        Fleet fleet,
        IReadOnlyList<Baseline> baselines,
        EffectsModel effects,
        SystemCount[] counts,
        Lives? lives
    ) : CellCutter(fleet, baselines, effects.Grid)
    {
        private readonly Rates rates = effects.Rates;

        protected override void Add(ReadOnlySpan<ushort> cell, Tally tally, Duration ageing)
        {
            var count = new SystemCount(tally.Failures, rates.Expected(cell, tally.Exposure));
            counts[cell[Terms.Component]] += count;
            lives?.Add(cell[Terms.Component], count, ageing);
        }

        protected override void Pass(int component, Duration ageing) => lives?.Add(component, default, ageing);
    }
}
