using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Time;
using EsosStream.Statistics.Forecasting;

namespace EsosStream.Monitoring.Timelines;

/// <summary>Some components, until the window of <c>together</c> has passed.</summary>
internal readonly record struct Window(Instant Until, ComponentSet Components)
{
    public ComponentSet At(Instant time) => time <= Until ? Components : ComponentSet.Empty;
}

/// <summary>What a <see cref="StartFilter"/> remembers of one system.</summary>
/// <param name="Called">Those whose failure would now be a failure to start.</param>
/// <param name="Pending">How many of them have been called on.</param>
/// <param name="Switched">
/// Those that were just idled or engaged. A feed may report that before the trip behind it.
/// </param>
internal readonly record struct OpenCalls(Window Called, int Pending, Window Switched);

/// <summary>Counts the calls on standbys, and shows another observer every failure but those to start.</summary>
internal sealed class StartFilter(Fleet fleet, TimelineObserver inner) : TimelineObserver
{
    private readonly Duration window = fleet.DurationOf(fleet.Effects.Together);
    private readonly bool follows = fleet.FollowsCalls;
    private OpenCalls open;
    private long calls;
    private long failures;

    // Of the instant at hand.
    private ComponentSet failedToStart;

    public CallCount Count => new(calls, failures);

    public OpenCalls Open
    {
        get => open;
        init => open = value;
    }

    public override void AssumedStart(SystemState state) => inner.AssumedStart(state);

    public override void Exposed(SystemState state, Duration length) => inner.Exposed(state, length);

    public override void Reached(SystemState state, ReadOnlySpan<Event> instant)
    {
        failedToStart = ComponentSet.Empty;
        if (follows && state.Design.HasStandby)
        {
            ComponentSet failed = Going(state, instant, EventType.Failed);
            Follow(state, failed, Going(state, instant, EventType.Removed).Without(failed));
        }

        inner.Reached(state, instant);
    }

    public override void Failed(SystemState state, int component)
    {
        if (!failedToStart.Contains(component))
        {
            inner.Failed(state, component);
        }
    }

    public override void Applied(SystemState state, Event applied, Outcome outcome)
    {
        if (outcome == Outcome.Applied && applied.Type is EventType.Idled or EventType.Engaged)
        {
            open = open with
            {
                Switched = new(applied.Time + window, open.Switched.At(applied.Time).With(applied.Component)),
            };
        }

        if (follows && state.Design.OnlyStandsBy && outcome == Outcome.Applied && applied.Type == EventType.Engaged)
        {
            Call(ComponentSet.Empty.With(applied.Component).Among(state.InSet), applied.Time);
        }

        bool toStart = outcome == Outcome.Counted && failedToStart.Contains(applied.Component);
        inner.Applied(state, applied, toStart ? Outcome.FailedToStart : outcome);
    }

    public override void Changed(SystemState state, ComponentSet touched) => inner.Changed(state, touched);

    public override void Finished(string system, SystemState state)
    {
        open = default;
        inner.Finished(system, state);
    }

    private static ComponentSet Going(SystemState state, ReadOnlySpan<Event> instant, EventType type)
    {
        ComponentSet going = ComponentSet.Empty;
        foreach (Event e in instant)
        {
            going = e.Type == type && !e.Retracted ? going.With(e.Component) : going;
        }

        return going.Among(state.InSet);
    }

    /// <summary>Takes those that go out at one instant in the order in which one can have called on the next.</summary>
    private void Follow(SystemState state, ComponentSet failed, ComponentSet removed)
    {
        ComponentSet outSet = state.OutSet;
        for (ComponentSet left = failed.With(removed); !left.IsEmpty; left = left.Without(outSet))
        {
            ComponentSet unstarted = open.Called.At(state.At).Among(failed).Among(left);
            ComponentSet[] choices = [unstarted, left.Among(removed), Callers(state, left, outSet), left];
            // Always taking the first would blame the trips on the first component, and the failed starts on the last.
            int next = Array.Find(choices, choice => !choice.IsEmpty).AnyAt(state.At);
            if (!unstarted.IsEmpty)
            {
                FailToStart(next);
            }

            Call(CalledBy(state, next, outSet), state.At);
            outSet = outSet.With(next);
        }
    }

    private ComponentSet Callers(SystemState state, ComponentSet components, ComponentSet outSet) =>
        ComponentSet.Of(components.Where(one => !CalledBy(state, one, outSet).IsEmpty));

    private ComponentSet CalledBy(SystemState state, int component, ComponentSet outSet)
    {
        ComponentSet switched = open.Switched.At(state.At);
        ComponentSet idle = state.Idle.With(switched);
        bool wasNeeded = switched.Contains(component) || failedToStart.Contains(component);
        return state.Design.CalledBy(component, outSet, wasNeeded ? idle.Without(component) : idle);
    }

    private void Call(ComponentSet called, Instant time)
    {
        if (called.IsEmpty)
        {
            return;
        }

        calls++;
        ComponentSet earlier = open.Called.At(time);
        open = open with
        {
            Called = new(time + window, earlier.With(called)),
            Pending = earlier.IsEmpty ? 1 : open.Pending + 1,
        };
    }

    private void FailToStart(int component)
    {
        failures++;
        failedToStart = failedToStart.With(component);
        ComponentSet others = open.Pending > 1 ? open.Called.Components.Without(component) : ComponentSet.Empty;
        open = open with { Called = open.Called with { Components = others }, Pending = open.Pending - 1 };
    }
}
