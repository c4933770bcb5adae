using System.Globalization;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Timelines;
using EsosStream.Statistics.Baselines;
using EsosStream.Statistics.Estimation;
using EsosStream.Statistics.Forecasting;

namespace EsosStream.Monitoring.Forecasts;

/// <summary>A component whose recent failures are well above what its earlier record predicts.</summary>
/// <param name="Window">How far back "recent" reaches, in time units.</param>
/// <param name="Expected">The failures in that window at the earlier rates, given the levels and ages in it.</param>
/// <param name="PValue">Corrected for the number of windows tried.</param>
public sealed record HazardShift(
    string Component,
    double Window,
    long Observed,
    double Expected,
    double PValue,
    string Summary
)
{
    /// <summary>The components that are shifted as of the history's time, in one pass over it.</summary>
    /// <param name="firing">
    /// Components reported before. They stay in the result on weaker evidence, so that an alert does not flap.
    /// </param>
    public static IReadOnlyList<HazardShift> Detect(
        FleetHistory history,
        IReadOnlyList<Baseline> baselines,
        IReadOnlyCollection<string>? firing = null
    )
    {
        Fleet fleet = history.Fleet;
        var periods = new PeriodTallies(fleet, baselines, history.AsOf);
        history.Replay(periods);
        TallyTable[] tables = periods.ToTables();

        List<HazardShift> shifts = [];
        foreach ((int component, string name) in fleet.Components.Index())
        {
            if (RateShift.Find(tables, component, held: firing?.Contains(name) == true) is not { } shift)
            {
                continue;
            }

            double window = fleet.InUnits(periods.Reach(shift.Period));
            string summary =
                $"{name} has failed {shift.Observed} times across {fleet.Name} "
                + $"in the last {RiskSentence.Duration(window, fleet.TimeUnit)}, {Comparison(shift.Expected)}: "
                + "look for a bad batch or changed conditions.";
            shifts.Add(new(name, window, shift.Observed, shift.Expected, shift.PValue, summary));
        }

        return shifts;
    }

    private static string Comparison(double expected)
    {
        string figure = expected.ToString(expected < 10 ? "G2" : "0", CultureInfo.InvariantCulture);
        return expected > 0 ? $"where its earlier record predicts {figure}" : "and never before";
    }
}
