using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Reports;
using EsosStream.Statistics.Inference;

namespace EsosStream.Monitoring.Analysis;

/// <summary>Whether hazards change with age as the baseline says.</summary>
/// <remarks>
/// The residuals take all systems as alike. In a mixture the bad ones give the short runs and the good ones the long,
/// which looks like a falling hazard (Proschan, 1963). Where systems differ, the fitted wear therefore decides.
/// </remarks>
internal static class BaselineVerdict
{
    /// <summary>The least standard deviation of the systems' log factors that bends the residuals.</summary>
    private const double NotableSpread = 0.1;

    public static Verdict Of(Fleet fleet, BaselineCheck check, long impossibleFailures, EffectsReport? effects)
    {
        if (impossibleFailures > 0)
        {
            return Warn(
                $"No: it allows no failure so young, yet {impossibleFailures:N0} came. "
                    + "Lower the baseline's scale, or choose another family."
            );
        }

        if (check.PValue is null)
        {
            return Say("Too early to say: the check needs ten failures or more.");
        }

        string evidence = $"Cox-Snell residuals, {VerdictWriter.PValue(check.PValue)}";
        if (!check.Rejects)
        {
            return Say($"Yes, as far as the data show: failures come at the ages it expects ({evidence}).");
        }

        bool falls = Excess(check.Bands[0]) > Excess(check.Bands[^1]);
        bool differ = effects is { Systems.Lower: > NotableSpread } or { Parts: not null } || AttributesMatter(effects);
        if (differ && effects!.Wear is { } wear && !IsClear(wear))
        {
            return Say(
                $"Yes, as far as the data show: the raw times between failures do not fit it ({evidence}), "
                    + "but hazards do not clearly change with age once unlike systems are allowed for."
            );
        }

        if (differ && falls && effects!.Wear is null)
        {
            return Say(
                $"The data cannot tell: the raw times between failures do not fit it ({evidence}), "
                    + "but unlike systems alone would make them look so, and the forecasts allow for those."
            );
        }

        if (effects?.Recent?.Shows == true && !(effects.Wear is { } byAge && IsClear(byAge)))
        {
            return Say(
                $"The data cannot tell: the raw times between failures do not fit it ({evidence}), "
                    + "but recent trouble alone would make them look so, and the forecasts allow for that."
            );
        }

        string ifUnlike = falls && effects?.Systems is null ? " Unlike systems would look the same." : "";
        return Warn($"No ({evidence}): {Misfit(check.Bands)}.{ifUnlike} {Remedy(fleet)}");
    }

    private static Verdict Say(string answer) => new(VerdictTopic.Baseline, "Does the baseline fit?", answer);

    private static Verdict Warn(string answer) => Say(answer) with { Warning = true };

    private static bool AttributesMatter(EffectsReport? effects) =>
        effects?.Attributes.Any(attribute => attribute.Lower > 1 || attribute.Upper < 1) == true;

    // A hazard that is high at both ends has a ratio near 1, and shows only in the curve.
    private static bool IsClear(WearEffect wear) =>
        wear.Lower > 1 || wear.Upper < 1 || wear.Curve.Any(band => band.Lower > 1 || band.Upper < 1);

    private static double Excess(ResidualBand band) => band.Observed / band.Expected;

    private static string Misfit(IReadOnlyList<ResidualBand> bands)
    {
        string Times(Index band) => $"{VerdictWriter.Ratio(Excess(bands[band]))} times";
        string midway = bands.Count > 2 ? $"{Times(bands.Count / 2)} midway " : "";
        return $"components fail {Times(0)} as often as it expects early in a run, {midway}and {Times(^1)} late";
    }

    private static string Remedy(Fleet fleet) =>
        fleet.Baselines.All(spec => spec.FitShape)
            ? "Try another family, or split the fleet if its systems are unlike."
            : "Try baseline: {family: weibull, shape: fit} in the fleet file.";
}
