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
        new(
            SystemState.Initial(withAges, system),
            new SystemCount[fleet.Components.Count],
            null,
            default,
            RecordSoFar.Blank(fleet)
        );

    /// <param name="events">Whole instants, normalised, and later than those of the profile.</param>
    public Profile Extend(Profile profile, ReadOnlySpan<Event> events) => Fold(profile, events, until: null);

    public Standing StandingOf(SystemHistory system, Instant asOf) =>
        StandingOf(system.Name, Begin(system.Name), system.Until(asOf), asOf);

    /// <inheritdoc cref="Extend" path="/param"/>
    public Standing StandingOf(string system, Profile profile, ReadOnlySpan<Event> events, Instant asOf)
    {
        Profile now = Fold(profile, events, asOf);
        SystemRecord record = new RecordKeeper(fleet, now.Record).ToRecord(now.State.At);
        var standing = new Standing(system, now.State, now.State.AgesAsOf(withAges, asOf), record)
        {
            Outages = now.Record.Outages,
        };
        if (effects is null)
        {
            return standing;
        }

        Weighted[] covariates = fleet.Covariates.CovariatesOf(system);
        return standing with
        {
            Factors = effects.Factors,
            Parts = effects.Parts?.Of(now.Counts, covariates) ?? [],
            Count = effects.Rates.Total(now.Counts, covariates),
            Covariates = covariates,
        };
    }

    private Profile Fold(Profile profile, ReadOnlySpan<Event> events, Instant? until)
    {
        SystemState state = profile.State.Copy();
        var keeper = new RecordKeeper(fleet, profile.Record);
        SystemCount[] counts = [.. profile.Counts];
        Counter? counter = effects is null ? null : new(withAges, baselines, effects, counts);
        counter?.Burst?.Latest = profile.Burst;
        var observer = new StartFilter(fleet, counter is null ? keeper : new ObserverPair(counter, keeper))
        {
            Open = profile.Calls,
        };
        Timeline.Fold(withAges, state, events, observer);
        if (until is { } end)
        {
            Timeline.Advance(withAges, state, end, observer);
        }

        return new(state, counts, counter?.Burst?.Latest, observer.Open, keeper.SoFar);
    }

    /// <summary>Adds up each component's failures, and those expected in a typical system without attributes.</summary>
    private sealed class Counter(
        Fleet fleet,
        IReadOnlyList<Baseline> baselines,
        EffectsModel effects,
        SystemCount[] counts
    ) : CellCutter(fleet, baselines, effects.Grid)
    {
        private readonly Rates rates = effects.Rates;

        protected override void Add(ReadOnlySpan<ushort> cell, Tally tally, Duration ageing) =>
            counts[cell[Terms.Component]] += new SystemCount(tally.Failures, rates.Expected(cell, tally.Exposure));
    }
}
