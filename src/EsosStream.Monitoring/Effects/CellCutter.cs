using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Exposure;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;
using EsosStream.Statistics.Baselines;
using EsosStream.Statistics.Effects;
using EsosStream.Statistics.Estimation;

namespace EsosStream.Monitoring.Effects;

/// <summary>Cuts one system's failures and exposure by component, level and the bands of every effect.</summary>
/// <param name="fleet">It must keep ages.</param>
internal abstract class CellCutter(Fleet fleet, IReadOnlyList<Baseline> baselines, CellGrid grid)
    : ExposureObserver(fleet, baselines)
{
    private readonly Effect[] effects = grid.Effects;

    // Of the cell in hand, and for each effect how far into the stretch its band ends.
    private readonly ushort[] bands = new ushort[Terms.FirstEffect + grid.Effects.Length];
    private readonly Duration[] ends = new Duration[grid.Effects.Length];

    /// <summary>Null if failures count at their own levels.</summary>
    public CommonCauseWindow? Window { get; } = grid.Together is { } window ? new(window) : null;

    public override void Failed(SystemState state, int component)
    {
        Window?.Failed(state);
        AddFailure(state, component);
    }

    public override void Applied(SystemState state, Event applied, Outcome outcome)
    {
        if (Window?.Hides(applied, outcome) == true)
        {
            AddFailure(state, applied.Component);
        }

        Window?.Applied(state, applied, outcome);
    }

    /// <param name="cell">Its bands, in the order of the model's terms.</param>
    /// <param name="ageing">How much older the component got in it.</param>
    protected abstract void Add(ReadOnlySpan<ushort> cell, Tally tally, Duration ageing);

    private protected sealed override void Gather(SystemState state, in Stretch stretch)
    {
        var start = new Conditions(stretch.Component, stretch.Start, stretch.StartAge, stretch.Pace);
        Enter(state, start);
        for (int index = 0; index < effects.Length; index++)
        {
            ends[index] = effects[index].TimeUntilEndOf(bands[Terms.FirstEffect + index], start);
        }

        Duration from = Duration.Zero;
        if (bands[Terms.Level] != state.OutCount)
        {
            from = Duration.Min(Window!.End - stretch.Start, stretch.Length);
            Cut(stretch, start, Duration.Zero, from);
            bands[Terms.Level] = (ushort)state.OutCount;
        }

        Cut(stretch, start, from, stretch.Length);
    }

    private void Cut(in Stretch stretch, in Conditions start, Duration from, Duration until)
    {
        while (from < until)
        {
            Duration to = until;
            for (int index = 0; index < effects.Length; index++)
            {
                while (ends[index] <= from)
                {
                    ends[index] = effects[index].TimeUntilEndOf(++bands[Terms.FirstEffect + index], start);
                }

                to = ends[index] < to ? ends[index] : to;
            }

            Stretch part = stretch.Part(from, to);
            Add(bands, new(0, part.Exposure()), part.Ageing);
            from = to;
        }
    }

    private void AddFailure(SystemState state, int component)
    {
        Enter(state, new(component, state.At, state.AgeOf(component), Pace: 1));
        Add(bands, new(1, 0), Duration.Zero);
    }

    private void Enter(SystemState state, in Conditions now)
    {
        bool together = Window?.Covers(state.At) == true;
        bands[Terms.Component] = (ushort)now.Component;
        bands[Terms.Level] = (ushort)(together ? Math.Min(Window!.OutCount, state.OutCount) : state.OutCount);
        for (int index = 0; index < effects.Length; index++)
        {
            bands[Terms.FirstEffect + index] = (ushort)effects[index].BandOf(now);
        }
    }
}
