using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Exposure;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;
using EsosStream.Statistics.Baselines;

namespace EsosStream.Monitoring.Effects;

/// <param name="LaterOutCount">How many are really out. In a burst, <paramref name="OutCount"/> is less.</param>
internal readonly record struct CellKey(byte OutCount, byte LaterOutCount, byte Date, byte Age);

/// <summary>Cuts one system's failures and exposure by level, date and age, as the effects model takes them.</summary>
/// <param name="fleet">It must keep ages.</param>
internal abstract class CellCutter(Fleet fleet, IReadOnlyList<Baseline> baselines, CellGrid grid)
    : KeyedExposure<CellKey>(fleet, baselines)
{
    /// <summary>Null if failures count at their own levels.</summary>
    public Burst? Burst { get; } = grid.Together is { } window ? new(window) : null;

    public override void Failed(SystemState state, int component)
    {
        Burst?.Failed(state);
        base.Failed(state, component);
    }

    public override void Applied(SystemState state, Event applied, Outcome outcome)
    {
        if (Burst?.Hides(applied, outcome) == true)
        {
            base.Failed(state, applied.Component);
        }

        Burst?.Applied(state, applied, outcome);
    }

    protected override CellKey KeyOf(SystemState state, int component) =>
        new(
            (byte)(Burst?.Covers(state.At) == true ? Math.Min(Burst.OutCount, state.OutCount) : state.OutCount),
            (byte)state.OutCount,
            (byte)grid.DateBand(state.At),
            (byte)grid.Ages.IndexOf(state.AgeOf(component))
        );

    protected override Boundary<CellKey>? EndOf(CellKey key, in Stretch stretch)
    {
        Duration ofDate = grid.Dates.Limit(key.Date) - (stretch.Start - grid.Start);
        Duration ofAge = (grid.Ages.Limit(key.Age) - stretch.StartAge) / stretch.Pace;
        if (key.OutCount != key.LaterOutCount && Burst!.End - stretch.Start <= Duration.Min(ofDate, ofAge))
        {
            return new(Burst.End - stretch.Start, key with { OutCount = key.LaterOutCount });
        }

        return ofDate < ofAge
            ? new(ofDate, key with { Date = (byte)(key.Date + 1) })
            : new(ofAge, key with { Age = (byte)(key.Age + 1) });
    }
}
