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

    public Trouble Trouble { get; set; } = Trouble.None(fleet.Components.Count);

    public override void Failed(SystemState state, int component)
    {
        if (Trouble.IsRelapse(component, state.At, grid.Relapse))
        {
            return;
        }

        Window?.Failed(state);
        AddFailure(state, component);
    }

    public override void Applied(SystemState state, Event applied, Outcome outcome)
    {
        if (Window?.Hides(applied, outcome) == true && !Trouble.IsRelapse(applied.Component, state.At, grid.Relapse))
        {
            AddFailure(state, applied.Component);
        }

        Window?.Applied(state, applied, outcome);
        Trouble.Follow(state, applied, grid.Relapse);
    }

    public override void Changed(SystemState state, ComponentSet touched) => Trouble.Follow(state, touched);

    /// <param name="cell">Its bands, in the order of the model's terms.</param>
    /// <param name="ageing">How much older the component got in it.</param>
    protected abstract void Add(ReadOnlySpan<ushort> cell, Tally tally, Duration ageing);

    /// <summary>A component got so much older in no cell.</summary>
    protected virtual void Pass(int component, Duration ageing) { }

    private protected sealed override void Gather(SystemState state, in Stretch stretch)
    {
        Duration Within(Instant? end) => end - state.At is { } left ? Duration.Max(Duration.Zero, left) : Duration.Zero;

        // Until a repair has held, the part cannot fail anew, and is not exposed.
        Duration from = Duration.Min(Within(Trouble.Repaired[stretch.Component] + grid.Relapse), stretch.Length);
        Duration closes = Duration.Min(Within(Window?.Latest is null ? null : Window.End), stretch.Length);
        if (from > Duration.Zero)
        {
            Pass(stretch.Component, from * stretch.Pace);
        }

        Cut(state, stretch, inWindow: true, from, closes);
        Cut(state, stretch, inWindow: false, Duration.Max(from, closes), stretch.Length);
    }

    private void Cut(SystemState state, in Stretch stretch, bool inWindow, Duration from, Duration until)
    {
        if (from >= until)
        {
            return;
        }

        Conditions start = Enter(
            state,
            new(stretch.Component, stretch.Start, stretch.StartAge, stretch.Pace),
            inWindow
        );
        for (int index = 0; index < effects.Length; index++)
        {
            ends[index] = effects[index].TimeUntilEndOf(bands[Terms.FirstEffect + index], start);
        }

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
        Enter(
            state,
            new(component, state.At, state.AgeOf(component), Pace: 1),
            inWindow: Window?.Covers(state.At) == true
        );
        Add(bands, new(1, 0), Duration.Zero);
    }

    private Conditions Enter(SystemState state, Conditions now, bool inWindow)
    {
        now = now with { Trouble = Trouble, WindowStart = inWindow ? Window!.Latest?.Time : null };
        bands[Terms.Component] = (ushort)now.Component;
        bands[Terms.Level] = (ushort)(inWindow ? Math.Min(Window!.OutCount, state.OutCount) : state.OutCount);
        for (int index = 0; index < effects.Length; index++)
        {
            bands[Terms.FirstEffect + index] = (ushort)effects[index].BandOf(now);
        }

        return now;
    }
}
