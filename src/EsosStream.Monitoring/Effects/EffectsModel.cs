using System.Text.Json;
using EsosStream.Monitoring.Analysis;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Signals;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;
using EsosStream.Statistics.Effects;
using EsosStream.Statistics.Estimation;
using EsosStream.Statistics.Forecasting;

namespace EsosStream.Monitoring.Effects;

/// <summary>What forecasts need of one fleet's fitted effects. It holds nothing of single systems.</summary>
public sealed class EffectsModel
{
    private readonly Contents contents;
    private EffectDraws? draws;

    private EffectsModel(Contents contents) => this.contents = contents;

    /// <summary>Null unless some reading or warning tells of failure. It is stored apart from the rest.</summary>
    public ConditionModel? Conditions { get; private init; }

    internal CellGrid Grid => contents.Grid;

    /// <summary>At every level that a system can run at.</summary>
    internal Rates Rates => contents.Rates;

    /// <summary>Null unless systems have factors of their own.</summary>
    internal SystemFactors? Factors => contents.SystemsDiffer ? contents.Posterior.Factors : null;

    internal PartFactors? Parts => contents.Parts;

    internal CallCount Calls => contents.Calls;

    /// <inheritdoc cref="FirstPass.Silence"/>
    internal Duration? Silence => contents.Silence;

    /// <summary>Null under <c>effects: none</c>, and if there is no failure to fit or the fit overflows.</summary>
    public static EffectsModel? Fit(FleetHistory history, BaselineFit fit, CancellationToken cancellation)
    {
        Fleet fleet = history.Fleet;
        if (fleet.Effects.Kinds == EffectKinds.None)
        {
            return null;
        }

        var ledger = new Ledger(fleet, fleet.BaselinesAt(fit));
        FleetHistory withAges = history.Until(cancellation) with { Fleet = fleet.KeepingAges() };
        var firstPass = FirstPass.Of(withAges, ledger);
        TallyTable tallies = firstPass.Calls.Failures == 0 ? ledger.ToTable() : withAges.Tally(fleet.BaselinesAt(fit));
        return Of(EffectsAnalyst.Fit(withAges, fit, tallies, firstPass, cancellation), firstPass);
    }

    public static EffectsModel Parse(string json) => new(JsonSerializer.Deserialize<Contents>(json, Json.Options)!);

    public EffectsModel With(ConditionModel? conditions) =>
        conditions is null ? this : new(contents) { Conditions = conditions };

    public string ToJson() => JsonSerializer.Serialize(contents, Json.Options);

    internal static EffectsModel? Of(FleetEffects? effects, FirstPass firstPass)
    {
        if (effects is null)
        {
            return null;
        }

        TallyTable tallies = effects.Tallies;

        // A level that the fit has not seen is taken for the last that it has.
        Rates rates = effects.Fit.ToRates();
        double[] seen = rates.Ratios[Terms.Level];
        rates.Ratios[Terms.Level] = [.. seen, .. Enumerable.Repeat(seen[^1], tallies.Levels - seen.Length)];
        return new(
            new(
                EffectsPosterior.Of(effects.Fit, effects.Allowances),
                rates,
                effects.Fit.Terms.SystemsDiffer,
                effects.Grid,
                effects.Grid.Together is null ? null : firstPass.CommonCauses.ToRecord(),
                [.. Enumerable.Range(0, tallies.Components).Select(component => tallies.Of(component).ToArray())],
                effects.Parts,
                firstPass.Calls,
                firstPass.Silence
            )
        );
    }

    /// <summary>
    /// Tallies with the effects allowed for. What has come since the fit counts as its level did on average.
    /// </summary>
    internal TallyTable Weigh(TallyTable now)
    {
        var table = new TallyTable(now.Components, now.Levels);
        double weight = 1;
        for (int outCount = 0; outCount < now.Levels; outCount++)
        {
            Tally[] weighted = Array.ConvertAll(contents.Posterior.Tallies, row => row.ElementAtOrDefault(outCount));
            Tally[] raw = Array.ConvertAll(contents.Raw, row => row[outCount]);
            double ratio = Tally.Sum(weighted).Exposure / Tally.Sum(raw).Exposure;
            weight = double.IsNormal(ratio) ? ratio : weight;
            for (int component = 0; component < now.Components; component++)
            {
                Tally latest = now[component, outCount];
                table[component, outCount] = new(
                    Math.Max(0, weighted[component].Failures + latest.Failures - raw[component].Failures),
                    Math.Max(0, weighted[component].Exposure + (weight * Gain(raw[component], latest)))
                );
            }
        }

        return table;
    }

    internal EffectDraws DrawsFor(Fleet fleet) => draws ??= new(fleet, Grid, contents.Posterior, contents.CommonCauses);

    // The same exposure, summed in another order, must not leave a trace in a cell that the effects have emptied.
    private static double Gain(Tally before, Tally after)
    {
        double gain = after.Exposure - before.Exposure;
        return Math.Abs(gain) > 1e-9 * before.Exposure ? gain : 0;
    }

    /// <param name="Raw">The paper's tallies at the time of the fit, by component and level.</param>
    private sealed record Contents(
        EffectsPosterior Posterior,
        Rates Rates,
        bool SystemsDiffer,
        CellGrid Grid,
        CommonCauseRecord? CommonCauses,
        Tally[][] Raw,
        PartFactors? Parts,
        CallCount Calls,
        Duration? Silence = null
    );
}
