using EsosStream.Monitoring.Reports;
using EsosStream.Monitoring.Signals;

namespace EsosStream.Telemetry;

/// <summary>Turns why a fleet fails into readings. Attributes are left out, since their values are not few.</summary>
internal sealed class EffectReadings(GaugeReadings readings, string fleet)
{
    /// <summary>Four for each of the bands that the three curves can have between them.</summary>
    public const int MostCurveSeries = 4 * 64;

    public void Add(EffectsReport effects)
    {
        LoadSharingEffect load = effects.LoadSharing;
        AddEffect("load_sharing", load.Ratio, load.Lower, load.Upper);
        AddEffect("raw_load_sharing", load.Raw);
        AddEffect("per_level", load.PerLevel, load.PerLevelLower, load.PerLevelUpper);
        AddEffect("spread", effects.Systems?.Spread, effects.Systems?.Lower, effects.Systems?.Upper);
        AddEffect("date", effects.Date?.Ratio, effects.Date?.Lower, effects.Date?.Upper);
        AddEffect("wear", effects.Wear?.Ratio, effects.Wear?.Lower, effects.Wear?.Upper);
        AddEffect("recent", effects.Recent?.Ratio, effects.Recent?.Lower, effects.Recent?.Upper);
        AddEffect("together", effects.Together?.Probability, effects.Together?.Lower, effects.Together?.Upper);
        StartEffect? starts = effects.FailureToStart;
        AddEffect("failure_to_start", starts?.Probability, starts?.Lower, starts?.Upper);
        foreach ((int index, DateBand band) in (effects.Date?.Curve ?? []).Index())
        {
            double middle = (UnixSeconds(band.From) + UnixSeconds(band.To)) / 2;
            AddBand("date", index, middle, new(band.Ratio, band.Lower, band.Upper));
        }

        foreach ((int index, AgeBand band) in (effects.Wear?.Curve ?? []).Index())
        {
            AddBand("wear", index, (band.From + band.To) / 2, new(band.Ratio, band.Lower, band.Upper));
        }

        foreach ((int index, RecentBand band) in (effects.Recent?.Curve ?? []).Index())
        {
            AddBand("recent", index, (band.From + band.To) / 2, new(band.Ratio, band.Lower, band.Upper));
        }

        foreach (ConditionEffect condition in effects.Conditions.Where(one => one.Lead is not null))
        {
            (string, object)[] signal = [("name", condition.Name), ("kind", GaugeReadings.Lower(condition.Kind))];
            AddBounded("condition", condition.Ratio, condition.Lower, condition.Upper, signal);
            readings.Add("condition", condition.Lead, [("fleet", fleet), .. signal, ("estimate", "lead")]);
        }

        foreach ((string system, BoundedRatio factor, _, _) in effects.Systems?.Worst ?? [])
        {
            AddBounded("system_factor", factor.Ratio, factor.Lower, factor.Upper, ("system", system));
        }
    }

    /// <summary>Under <c>effects: none</c> the paper's ratio is the only one.</summary>
    public void AddPapers(double? ratio) => AddEffect("load_sharing", ratio);

    private static double UnixSeconds(Moment moment) => (moment.Time.ToUtc() - DateTime.UnixEpoch).TotalSeconds;

    private void AddEffect(string effect, double? value, double? lower = null, double? upper = null) =>
        AddBounded("effect", value, lower, upper, ("effect", effect));

    // The band's place is a value and not a label, since it moves with every analysis.
    private void AddBand(string effect, int index, double middle, BoundedRatio ratio)
    {
        (string, object)[] band = [("effect", effect), ("band", index + 1)];
        AddBounded("effect_curve", ratio.Ratio, ratio.Lower, ratio.Upper, band);
        readings.Add("effect_curve", middle, [("fleet", fleet), .. band, ("estimate", "middle")]);
    }

    private void AddBounded(string gauge, double? value, double? lower, double? upper, params (string, object)[] labels)
    {
        readings.Add(gauge, value, [("fleet", fleet), .. labels, ("estimate", "value")]);
        readings.Add(gauge, lower, [("fleet", fleet), .. labels, ("estimate", "lower")]);
        readings.Add(gauge, upper, [("fleet", fleet), .. labels, ("estimate", "upper")]);
    }
}
