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
        FirstPass firstPass,
        FleetEffects? effects
    )
    {
        double? raw = LoadSharing.RawRatio(tallies);
        LoadSharingEffect load = OfLoad(effects?.LoadSharing, raw);
        StartEffect? starts = fleet.HasStandby ? OfStarts(firstPass.Calls) : null;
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
            OfDate(fleet, effects),
            OfWear(fleet, effects),
            fleet.Effects.Has(EffectKinds.Together)
                ? OfTogether(firstPass.CommonCauses, effects, LoadSharing.RawRatio(running))
                : null,
            [.. effects.Attributes.All.SelectMany((trait, i) => trait.Effects(effects.Fit[terms.Covariates[i]]))]
        )
        {
            FailureToStart = starts,
            Recent = OfRecent(fleet, effects),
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
                    (trait, i) => trait.EffectsOnParts(fleet, parts, effects.Attributes.Blocks[i])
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

    private static DateEffect? OfDate(Fleet fleet, FleetEffects effects)
    {
        if (effects.Find<DateCurve>() is not (DateCurve date, TermFit fit, Allowance allowance, _))
        {
            return null;
        }

        List<DateBand> curve = [];
        for (int band = 0; band < date.Bands.Count; band++)
        {
            Estimate estimate = fit.AgainstMean(band, allowance.Weights);
            var from = new Moment(date.Start + date.Bands.From(band), fleet.Elapsed);
            var to = new Moment(date.Start + date.Bands.To(band), fleet.Elapsed);
            curve.Add(new(from, to, estimate.Ratio, estimate.Lower, estimate.Upper));
        }

        Estimate now = fit.AgainstMean(date.Present, allowance.Weights);
        return new(now.Ratio, now.Lower, now.Upper, Explained(effects, allowance.Tallies), curve);
    }

    private static WearEffect? OfWear(Fleet fleet, FleetEffects effects)
    {
        if (effects.Find<WearCurve>() is not ({ Ages.Bands: var ages }, TermFit fit, Allowance allowance, var shares))
        {
            return null;
        }

        List<AgeBand> curve = [];
        for (int band = 0; band < ages.Count; band++)
        {
            Estimate estimate = fit.AgainstMean(band, allowance.Weights);
            (double from, double to) = (fleet.InUnits(ages.From(band)), fleet.InUnits(ages.To(band)));
            curve.Add(new(from, to, estimate.Ratio, estimate.Lower, estimate.Upper));
        }

        Estimate wear = fit.Of([.. AtPercentile(shares, 0.9, sign: 1), .. AtPercentile(shares, 0.1, sign: -1)]);
        return new(wear.Ratio, wear.Lower, wear.Upper, Explained(effects, allowance.Tallies), curve);
    }

    private static RecentEffect? OfRecent(Fleet fleet, FleetEffects effects)
    {
        (RecentCurve Effect, TermFit Fit)[] curves = effects.Recent();
        if (curves is not [({ Bands: var times }, TermFit repair), ..])
        {
            return null;
        }

        static BoundedRatio At(TermFit fit, int band) =>
            BoundedRatio.Of(fit.Of([new(band, 1), new(fit.Logs.Length - 1, -1)]));
        BoundedRatio? After(Mark mark) =>
            curves.Where(one => one.Effect.Mark == mark).Select(one => At(one.Fit, 0)).FirstOrDefault();

        RecentBand[] curve =
        [
            .. from band in Enumerable.Range(0, times.Count)
            let at = At(repair, band)
            select new RecentBand(
                fleet.InUnits(times.From(band)),
                fleet.InUnits(times.To(band)),
                at.Ratio,
                at.Lower,
                at.Upper
            ),
        ];
        return new(
            curve[0].Ratio,
            curve[0].Lower,
            curve[0].Upper,
            Explained(effects, effects.Allowances.Passing),
            effects.ShowsTrouble,
            curve
        )
        {
            AfterWork = After(Mark.Work),
            AfterRepeat = After(Mark.SecondFailure),
            AfterNeighbour = After(Mark.Neighbour),
        };
    }

    /// <summary>The age curve at a share of the running time, taken as straight between the middles of bands.</summary>
    private static Weighted[] AtPercentile(double[] shares, double share, int sign)
    {
        double middle = shares[0] / 2;
        for (int band = 0; band + 1 < shares.Length; band++)
        {
            double next = middle + ((shares[band] + shares[band + 1]) / 2);
            if (share < next)
            {
                double along = share > middle ? (share - middle) / (next - middle) : 0;
                return [new(band, sign * (1 - along)), new(band + 1, sign * along)];
            }

            middle = next;
        }

        return [new(shares.Length - 1, sign)];
    }

    private static TogetherEffect? OfTogether(CommonCauseCounts causes, FleetEffects effects, double? raw)
    {
        (long outages, long spreading) = (causes.Outages, Math.Min(causes.Spreading, causes.Outages));
        if (outages == 0)
        {
            return null;
        }

        Bounds bounds = Proportion.Bounds(spreading, outages);
        return new(
            causes.Followers,
            (double)spreading / outages,
            bounds.Lower,
            bounds.Upper,
            Quotient(raw, LoadSharing.RawRatio(effects.Allowances.None))
        );
    }
}
