using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Timelines;
using EsosStream.Statistics.Effects;
using EsosStream.Statistics.Estimation;

namespace EsosStream.Monitoring.Effects;

/// <summary>Fits the effects model to a history, in bounded memory.</summary>
/// <remarks>
/// One pass keeps the cells of as many systems as a budget allows, and the model is fitted to those. If they are not
/// all, another pass takes a Newton step with the whole fleet; rarely, up to two more follow. Recent
/// trouble makes every fit and forecast dearer, so a further pass screens for it, and it is fitted only if it shows.
/// </remarks>
internal sealed class EffectsAnalyst
{
    // In cells, of some 24 bytes each.
    private const int BudgetOfEventful = 250_000;
    private const int BudgetOfQuiet = 80_000;
    private const int MostRefinements = 3;

    // The parts' factors and the other terms are fitted in turn, until the step between levels moves less than this.
    private const double SettledStep = 0.015;
    private const double SettledTrouble = 0.1;
    private const int MostRoundsOfParts = 6;

    private readonly FleetHistory history;
    private readonly FirstPass firstPass;
    private readonly SystemAttributes attributes;
    private readonly TallyTable tallies;
    private readonly CellGrid grid;
    private readonly Terms terms;
    private readonly CellGatherer gatherer;

    // Null unless the first fit has left parts that differ.
    private PartWeights? parts;

    private EffectsAnalyst(
        FleetHistory history,
        BaselineFit fit,
        TallyTable tallies,
        FirstPass firstPass,
        CellGrid grid
    )
    {
        Fleet fleet = history.Fleet;
        this.history = history;
        this.firstPass = firstPass;
        attributes = fleet.Covariates;
        this.tallies = tallies;
        this.grid = grid;
        terms = new(
            Scales(fleet, tallies),
            levelCount: 1 + Array.FindLastIndex(tallies.Pooled(), tally => !tally.IsEmpty),
            Array.ConvertAll(grid.Effects, effect => effect.ToTerm()),
            [.. attributes.All.Select(attribute => Term.Independent(attribute.BandCount))]
        )
        {
            SystemsDiffer = fleet.Effects.Has(EffectKinds.Systems) && firstPass.Systems > 1,
            Dispersion = grid.Together is null ? 1 : firstPass.CommonCauses.Dispersion,
        };
        gatherer = new(history, fleet.BaselinesAt(fit), grid, terms, tallies);
    }

    /// <summary>Null if there is no failure to fit, or the baseline is too far from the data for a double.</summary>
    /// <param name="history">Its fleet must keep ages.</param>
    /// <param name="firstPass">Of this very history.</param>
    public static FleetEffects? Fit(
        FleetHistory history,
        BaselineFit fit,
        TallyTable tallies,
        FirstPass firstPass,
        CancellationToken cancellation
    )
    {
        if (firstPass.Silence is not null)
        {
            history = history with { AsOf = firstPass.AsOf };
            tallies = history.Tally(history.Fleet.BaselinesAt(fit));
        }

        double[] scales = Scales(history.Fleet, tallies);
        bool HasFailed(int component) =>
            tallies.Of(component).ToArray().Any(level => level is { Failures: > 0, Exposure: > 0 });
        if (!scales.Where((scale, component) => scale > 0 && HasFailed(component)).Any() || firstPass.Failures == 0)
        {
            return null;
        }

        var grid = CellGrid.Of(firstPass, fit);
        var lasting = new EffectsAnalyst(history, fit, tallies, firstPass, grid);
        FleetEffects? effects = lasting.Fit(lasting.Sample(), cancellation);
        if (effects is null || RecentCurve.AllOf(firstPass) is not [_, ..] recent)
        {
            return effects;
        }

        grid = grid with { Effects = [.. grid.Effects, .. recent] };
        var wider = new EffectsAnalyst(history, fit, tallies, firstPass, grid) { parts = lasting.parts };
        SystemSample sample = wider.Sample();
        var screening = Screening.Of(
            effects.Fit,
            wider.terms,
            sample.Systems.Select(system => wider.Weighted(system.Cells))
        );
        return screening switch
        {
            null => effects,
            { IsClear: true } => wider.Fit(sample, cancellation) ?? effects,
            var unclear => effects with { Screened = (recent, unclear) },
        };
    }

    // The multipliers at which the components would share the failures equally: free of units and of baselines.
    // Like components get the same one, since a standby or a rare position has fewer failures only for want of time.
    private static double[] Scales(Fleet fleet, TallyTable tallies)
    {
        double share = (double)tallies.Failures / tallies.Components;
        double[] exposures = [.. fleet.Baselines.Select((_, component) => Tally.Sum(tallies.Of(component)).Exposure)];
        bool AreAlike(int one, int other) =>
            one == other || (!fleet.IsPlain && fleet.Baselines[one].Shared && fleet.Baselines[other].Shared);
        double ScaleOf(int component) => share / exposures.Where((_, other) => AreAlike(component, other)).Average();

        return
        [
            .. exposures.Select((own, component) => own > 0 && ScaleOf(component) < 1e290 ? ScaleOf(component) : 0),
        ];
    }

    private FleetEffects? Fit(SystemSample sample, CancellationToken cancellation)
    {
        // A short log may have no exposure but that of repairs which have yet to hold.
        bool isExposed = sample.Systems.Exists(system => Tally.Sum(system.Cells.Tallies.Span) is { Exposure: > 0 });
        if (!isExposed || FitSample(sample.Systems.ConvertAll(system => system.Cells), cancellation) is not { } fit)
        {
            return null;
        }

        return sample.IsWhole ? Describe(fit, sample.Systems, sum: null) : Refine(fit, cancellation);
    }

    private EffectsFit? FitSample(List<SystemCells> sample, CancellationToken cancellation)
    {
        EffectsFit? fit = EffectsFitter.Fit(terms, sample.ConvertAll(Weighted), cancellation);
        for (int round = 0; round < MostRoundsOfParts && fit is { } before; round++)
        {
            Rates rates = before.ToRates();
            var factors = PartFactors.Fit(
                terms,
                sample.ConvertAll(system => (rates.CountParts(system), system.Covariates))
            );
            if (factors is null && parts is null)
            {
                break;
            }

            parts = factors is null ? null : new(rates, factors);
            fit = EffectsFitter.Fit(terms, sample.ConvertAll(Weighted), cancellation);
            if (fit is not null && IsSettled(before, fit))
            {
                break;
            }
        }

        return fit;
    }

    private SystemCells Weighted(SystemCells system) => parts?.Apply(system) ?? system;

    private bool IsSettled(EffectsFit before, EffectsFit after) =>
        Math.Abs(after.FirstStep - before.FirstStep) < SettledStep
        && Enumerable
            .Range(terms.Passing.Start, terms.Passing.Count)
            .All(term => Math.Abs(after[term].Logs[0] - before[term].Logs[0]) < SettledTrouble);

    // Where failures are rare, a plain sample would hold few of them. So systems with an outage are sampled apart.
    private SystemSample Sample()
    {
        var eventful = new Stratum(BudgetOfEventful);
        var quiet = new Stratum(BudgetOfQuiet);
        foreach (SystemHistory system in history.Systems)
        {
            bool hasOutage = system.Events.Exists(e =>
                e is { Type: EventType.Failed or EventType.Removed, Retracted: false } && e.Time <= history.AsOf
            );
            (hasOutage ? eventful : quiet).Offer(system.Name, () => gatherer.CellsOf(system));
        }

        // The weights make the sample a smaller fleet of the same mix, which claims no more failures than it has.
        IEnumerable<(string, SystemCells)> Of(Stratum stratum) =>
            stratum.Systems.Select(system => Named(system.Name, system.Cells, stratum.Weight / eventful.Weight));

        return new([.. Of(eventful), .. Of(quiet)], eventful.IsWhole && quiet.IsWhole);
    }

    private FleetEffects? Refine(EffectsFit fit, CancellationToken cancellation)
    {
        for (int pass = 1; ; pass++)
        {
            Array.ForEach(gatherer.Times, Array.Clear);
            LikelihoodSum sum = fit.NewSum();
            FleetEffects described = Describe(
                fit,
                history.Systems.Select(system => Named(system.Name, gatherer.CellsOf(system), weight: 1)),
                sum
            );
            if (EffectsFitter.Refine(fit, sum, cancellation) is not { } refined)
            {
                return null;
            }

            if (pass == MostRefinements || EffectsFitter.IsSettled(fit, refined))
            {
                return Collect(refined, described.Allowances, described.Systems);
            }

            fit = refined;
        }
    }

    /// <param name="sum">Is given every system too.</param>
    private FleetEffects Describe(EffectsFit fit, IEnumerable<(string, SystemCells)> systems, LikelihoodSum? sum)
    {
        Rates rates = fit.ToRates();
        var allowances = new Allowances(fit);
        var ranking = new WorstSystems(history.Fleet, fit, parts?.Factors);
        foreach ((string name, SystemCells system) in systems)
        {
            SystemCells weighted = Weighted(system);
            SystemCount count = sum?.Add(weighted) ?? rates.Total(rates.CountParts(weighted), weighted.Covariates);
            allowances.Add(weighted, count);
            ranking.Add(name, system, count);
        }

        return Collect(fit, allowances, ranking);
    }

    private FleetEffects Collect(EffectsFit fit, Allowances allowances, WorstSystems ranking)
    {
        // Rounded, since the last digits of the sums depend on the order of the systems.
        double[][] shares = Array.ConvertAll(gatherer.Times, times =>
            Array.ConvertAll(times, time => Math.Round(time / times.Sum(), 6))
        );
        return new(fit, grid, attributes, allowances, ranking, shares, firstPass.RunsOnce, parts?.Factors, tallies);
    }

    private (string Name, SystemCells Cells) Named(string name, SystemCells cells, double weight) =>
        (name, cells with { Covariates = attributes.CovariatesOf(name), Weight = weight });

    private sealed record SystemSample(List<(string Name, SystemCells Cells)> Systems, bool IsWhole);
}
