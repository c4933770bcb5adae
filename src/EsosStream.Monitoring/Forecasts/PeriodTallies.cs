using EsosStream.Monitoring.Exposure;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;
using EsosStream.Statistics.Baselines;
using EsosStream.Statistics.Estimation;

namespace EsosStream.Monitoring.Forecasts;

internal readonly record struct PeriodAndLevel(int Period, int OutCount);

/// <summary>
/// Tallies for periods that double in length going back from the as-of time. Period 0 is the latest, and the earliest
/// has no beginning.
/// </summary>
internal sealed class PeriodTallies(Fleet fleet, IReadOnlyList<Baseline> baselines, Instant asOf)
    : KeyedTallies<PeriodAndLevel>(fleet, baselines)
{
    private const int Periods = 24;

    private readonly Duration shortest = fleet.DurationOf(fleet.Horizon) / 256;

    /// <summary>How long before the as-of time a period begins.</summary>
    public Duration Reach(int period) => shortest * Math.ScaleB(1, period);

    /// <summary>A table for each period.</summary>
    public TallyTable[] ToTables()
    {
        TallyTable[] tables =
        [
            .. Enumerable.Range(0, Periods).Select(_ => new TallyTable(Fleet.Components.Count, Fleet.Design.Levels)),
        ];
        foreach (((int period, int outCount), Tally[] tallies) in ByKey)
        {
            foreach ((int component, Tally tally) in tallies.Index())
            {
                tables[period][component, outCount] = tally;
            }
        }

        return tables;
    }

    protected override PeriodAndLevel KeyOf(SystemState state, int component) =>
        new(PeriodAt(state.At), state.OutCount);

    protected override Boundary<PeriodAndLevel>? EndOf(PeriodAndLevel key, in Stretch stretch)
    {
        if (key.Period == 0)
        {
            return null;
        }

        int next = key.Period - 1;
        return new(asOf - stretch.Start - Reach(next), key with { Period = next });
    }

    private int PeriodAt(Instant time)
    {
        Duration ago = asOf - time;
        return ago < shortest ? 0 : Math.Min(Periods - 2, Math.ILogB(ago / shortest)) + 1;
    }
}
