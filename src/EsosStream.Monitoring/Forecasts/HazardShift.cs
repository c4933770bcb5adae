using System.Globalization;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Time;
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
    /// <param name="firing">Components reported before. They stay in the result on weaker evidence, so that an alert does not flap.</param>
    public static IReadOnlyList<HazardShift> Detect(
        FleetHistory history,
        IReadOnlyList<Baseline> baselines,
        IReadOnlyCollection<string>? firing = null
    )
    {
        Fleet fleet = history.Fleet;
        var periods = new Periods(fleet, baselines, history.AsOf);
        history.Replay(periods);

        List<HazardShift> shifts = [];
        foreach ((int component, string name) in fleet.Components.Index())
        {
            if (RateShift.Find(periods.Tallies, component, held: firing?.Contains(name) == true) is { } shift)
            {
                double window = fleet.InUnits(new(periods.Reach(shift.Period)));
                string earlier =
                    shift.Expected > 0
                        ? $"where its earlier record predicts {shift.Expected.ToString(shift.Expected < 10 ? "G2" : "0", CultureInfo.InvariantCulture)}"
                        : "and never before";
                shifts.Add(
                    new(
                        name,
                        window,
                        shift.Observed,
                        shift.Expected,
                        shift.PValue,
                        $"{name} has failed {shift.Observed} times across {fleet.Name} in the last {RiskSentence.Duration(window, fleet.TimeUnit)}, "
                            + $"{earlier}: look for a bad batch or changed conditions."
                    )
                );
            }
        }

        return shifts;
    }

    /// <summary>Tallies for periods that double in length going back from the as-of time. The last one has no beginning.</summary>
    private sealed class Periods(Fleet fleet, IReadOnlyList<Baseline> baselines, Instant asOf) : TimelineObserver
    {
        private const int Count = 24;

        private readonly double shortest = fleet.DurationOf(fleet.Horizon).Ticks / 256;

        public TallyTable[] Tallies { get; } =
        [.. Enumerable.Range(0, Count).Select(_ => new TallyTable(baselines.Count, fleet.Design.Levels))];

        /// <summary>How many ticks ago a period begins.</summary>
        public double Reach(int period) => Math.ScaleB(shortest, period);

        public override void Exposed(SystemState state, Duration length)
        {
            double ago = (asOf - state.At).Ticks,
                ticks = length.Ticks,
                done = 0;
            for (int period = PeriodOf(ago); done < ticks; period--)
            {
                double until = period == 0 ? ticks : Math.Clamp(ago - Reach(period - 1), done, ticks);
                for (int component = 0; component < baselines.Count; component++)
                {
                    if (!state.IsOut(component))
                    {
                        double age = state.Age(fleet, component) + fleet.InUnits(new(done));
                        Tallies[period][component, state.OutCount] += new Tally(
                            0,
                            baselines[component].Over(age, fleet.InUnits(new(until - done)))
                        );
                    }
                }

                done = until;
            }
        }

        public override void Failed(SystemState state, int component) =>
            Tallies[PeriodOf((asOf - state.At).Ticks)][component, state.OutCount] += new Tally(1, 0);

        private int PeriodOf(double ago) => ago < shortest ? 0 : Math.Min(Count - 2, Math.ILogB(ago / shortest)) + 1;
    }
}
