using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Reports;
using EsosStream.Statistics.Effects;
using EsosStream.Statistics.Estimation;
using EsosStream.Statistics.Forecasting;

namespace EsosStream.Monitoring.Effects;

/// <summary>Reads the figures of <see cref="EffectsReport"/> off a fit.</summary>
internal static class EffectsReporter
{
    /// <param name="effects">Null if no model could be fitted.</param>
    /// <param name="running">The tallies without the failures to start.</param>
    public static EffectsReport Report(
        Fleet fleet,
        TallyTable tallies,
        TallyTable running,
        Outline outline,
        FleetEffects? effects
    )
    {
        double? raw = LoadSharing.RawRatio(tallies);
        LoadSharingEffect load = OfLoad(effects?.LoadSharing, raw);
        StartEffect? starts = fleet.HasStandby ? OfStarts(outline.Calls) : null;
        if (effects is null)
        {
            return new(load, Systems: null, Date: null, Wear: null, Together: null, Attributes: [])
            {
                FailureToStart = starts,
            };
        }

        Terms terms = effects.Fit.Terms;
        return new(
            load,
            terms.SystemsDiffer ? OfSystems(effects) : null,
            terms.Dates.Count > 1 ? OfDate(fleet, effects) : null,
            terms.Wears && terms.Ages.Count > 1 ? OfWear(fleet, effects) : null,
            fleet.Effects.Has(EffectKinds.Together)
                ? OfTogether(outline.Bursts, effects, LoadSharing.RawRatio(running))
                : null,
            [.. effects.Attributes.All.SelectMany((trait, i) => trait.Effects(effects.Fit, terms.CovariateBlocks[i]))]
        )
        {
            FailureToStart = starts,
            Parts = effects.Parts is { } parts ? OfParts(fleet, effects, parts) : null,
        };
    }

    /// <summary>How many times one effect inflates the raw ratio; null if no failure shows it.</summary>
    public static double? Explained(FleetEffects effects, TallyTable allowedFor) =>
        Quotient(LoadSharing.RawRatio(effects.Allowances.None), LoadSharing.RawRatio(allowedFor));

    private static double? Quotient(double? over, double? under) =>
        over / under is { } ratio && double.IsFinite(ratio) ? ratio : null;

    private static LoadSharingEffect OfLoad(LoadSharing? load, double? raw) =>
        new(
            load?.First?.Ratio,
            load?.First?.Lower,
            load?.First?.Upper,
            raw,
            load?.PValue,
            load?.PerLevel.Ratio,
            load?.PerLevel.Lower,
            load?.PerLevel.Upper
        );

    private static StartEffect OfStarts(CallCount count)
    {
        Bounds? bounds = count.Calls > 0 ? Proportion.Bounds(count.Failures, count.Calls) : null;
        return new(count.Calls, count.Failures, Quotient(count.Failures, count.Calls), bounds?.Lower, bounds?.Upper);
    }

    private static PartsEffect OfParts(Fleet fleet, FleetEffects effects, PartFactors parts) =>
        new(
            parts.OwnShares?.Spread,
            effects.Systems.WorstParts,
            [
                .. effects.Attributes.All.SelectMany(
                    (trait, i) => trait.EffectsOnParts(fleet, parts, effects.Fit.Terms.CovariateBlocks[i])
                ),
            ]
        );

    private static SystemsEffect OfSystems(FleetEffects effects)
    {
        SpreadPosterior spread = effects.Fit.Spread;
        return new(
            spread.Quantile(0.5),
            spread.Quantile(0.025),
            spread.Quantile(0.975),
            Explained(effects, effects.Allowances.Systems),
            effects.Systems.Worst
        );
    }

    private static DateEffect OfDate(Fleet fleet, FleetEffects effects)
    {
        (EffectsFit fit, CellGrid grid) = (effects.Fit, effects.Grid);
        List<DateBand> curve = [];
        for (int band = 0; band < grid.Dates.Count; band++)
        {
            Estimate estimate = fit.AgainstMean(fit.Terms.Dates, band, effects.Allowances.DateWeights);
            var from = new Moment(grid.Start + grid.Dates.From(band), fleet.Elapsed);
            var to = new Moment(grid.Start + grid.Dates.To(band), fleet.Elapsed);
            curve.Add(new(from, to, estimate.Ratio, estimate.Lower, estimate.Upper));
        }

        Estimate now = fit.AgainstMean(fit.Terms.Dates, index: grid.Dates.Count, effects.Allowances.DateWeights);
        return new(now.Ratio, now.Lower, now.Upper, Explained(effects, effects.Allowances.Date), curve);
    }

    private static WearEffect OfWear(Fleet fleet, FleetEffects effects)
    {
        (EffectsFit fit, Bands ages) = (effects.Fit, effects.Grid.Ages);
        List<AgeBand> curve = [];
        for (int band = 0; band < ages.Count; band++)
        {
            Estimate estimate = fit.AgainstMean(fit.Terms.Ages, band, effects.Allowances.AgeWeights);
            (double from, double to) = (fleet.InUnits(ages.From(band)), fleet.InUnits(ages.To(band)));
            curve.Add(new(from, to, estimate.Ratio, estimate.Lower, estimate.Upper));
        }

        Estimate wear = fit.Of([.. AtPercentile(effects, 0.9, sign: 1), .. AtPercentile(effects, 0.1, sign: -1)]);
        return new(wear.Ratio, wear.Lower, wear.Upper, Explained(effects, effects.Allowances.Age), curve);
    }

    /// <summary>The age curve at a share of the running time, taken as straight between the middles of bands.</summary>
    private static Weighted[] AtPercentile(FleetEffects effects, double share, int sign)
    {
        Block block = effects.Fit.Terms.Ages;
        double[] shares = effects.AgeShares;
        double middle = shares[0] / 2;
        for (int band = 0; band + 1 < shares.Length; band++)
        {
            double next = middle + ((shares[band] + shares[band + 1]) / 2);
            if (share < next)
            {
                double along = share > middle ? (share - middle) / (next - middle) : 0;
                return [new(block[band], sign * (1 - along)), new(block[band + 1], sign * along)];
            }

            middle = next;
        }

        return [new(block[shares.Length - 1], sign)];
    }

    private static TogetherEffect? OfTogether(BurstCounts bursts, FleetEffects effects, double? raw)
    {
        (long outages, long spreading) = (bursts.Outages, Math.Min(bursts.Spreading, bursts.Outages));
        if (outages == 0)
        {
            return null;
        }

        Bounds bounds = Proportion.Bounds(spreading, outages);
        return new(
            bursts.Followers,
            (double)spreading / outages,
            bounds.Lower,
            bounds.Upper,
            Quotient(raw, LoadSharing.RawRatio(effects.Allowances.None))
        );
    }
}
