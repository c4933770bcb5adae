using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Reports;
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

    /// <summary>Before the system's first event.</summary>
    public Profile Begin(string system) =>
        new(SystemState.Initial(withAges, system), default, null, RecordSoFar.Blank(fleet));

    /// <param name="events">Whole instants, normalised, and later than those of the profile.</param>
    public Profile Extend(Profile profile, ReadOnlySpan<Event> events)
    {
        (SystemState state, Counter? counter, RecordKeeper keeper) = Fold(profile, events, until: null);
        return new(state, counter?.Count ?? default, counter?.Burst?.Latest, keeper.SoFar);
    }

    public Standing StandingOf(SystemHistory system, Instant asOf) =>
        StandingOf(system.Name, Begin(system.Name), system.Until(asOf), asOf);

    /// <inheritdoc cref="Extend" path="/param"/>
    public Standing StandingOf(string system, Profile profile, ReadOnlySpan<Event> events, Instant asOf)
    {
        (SystemState state, Counter? counter, RecordKeeper keeper) = Fold(profile, events, asOf);
        var standing = new Standing(system, state, state.AgesAsOf(withAges, asOf), keeper.ToRecord(state.At));
        if (effects is null)
        {
            return standing;
        }

        Weighted[] covariates = fleet.Covariates.CovariatesOf(system, effects.Terms);
        return standing with
        {
            Factors = effects.Terms.SystemsDiffer ? effects.Factors : null,
            Count = counter!.Count with { Expected = counter.Count.Expected * effects.Rates.OfCovariates(covariates) },
            Covariates = covariates,
        };
    }

    private (SystemState, Counter?, RecordKeeper) Fold(Profile profile, ReadOnlySpan<Event> events, Instant? until)
    {
        SystemState state = profile.State.Copy();
        var keeper = new RecordKeeper(fleet, profile.Record);
        Counter? counter = effects is null ? null : new(withAges, baselines, effects, profile.Count);
        counter?.Burst?.Latest = profile.Burst;
        TimelineObserver observer = counter is null ? keeper : new ObserverPair(counter, keeper);
        Timeline.Fold(withAges, state, events, observer);
        if (until is { } end)
        {
            Timeline.Advance(withAges, state, end, observer);
        }

        return (state, counter, keeper);
    }

    /// <summary>Adds up a system's failures, and those expected of a typical one without attributes.</summary>
    private sealed class Counter(
        Fleet fleet,
        IReadOnlyList<Baseline> baselines,
        EffectsModel effects,
        SystemCount before
    ) : CellCutter(fleet, baselines, effects.Grid)
    {
        private readonly Rates rates = effects.Rates;
        private readonly int lastLevel = effects.Terms.LevelCount - 1;
        private long observed = before.Observed;
        private double expected = before.Expected;

        public SystemCount Count => new(observed, expected);

        protected override void Add(CellKey key, int component, Tally tally)
        {
            observed += tally.Failures;
            byte level = (byte)Math.Min(key.OutCount, lastLevel);
            expected += rates.Expected(new((byte)component, level, key.Date, key.Age, Failures: 0, tally.Exposure));
        }
    }
}
