using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;

namespace EsosStream.Monitoring.Effects;

/// <summary>A moment in a component's past after which its hazard may be different for a while.</summary>
internal enum Mark
{
    /// <summary>Its latest return from a failure.</summary>
    Repair,

    /// <summary>Its latest return from planned work.</summary>
    Work,

    /// <summary>Its failure before the latest. If that was recent, it has had a run of them.</summary>
    SecondFailure,
    FourthFailure,

    /// <summary>The latest failure of another component of its system.</summary>
    Neighbour,
    SecondNeighbour,
}

internal readonly record struct PastFailure(int Component, Instant Time);

/// <summary>Follows one system's latest failures and returns, which is all that recent trouble depends on.</summary>
internal sealed class Trouble
{
    private const int KeptOfEach = 4;
    private const int KeptOfSystem = 8;

    /// <summary>By component; likewise <see cref="Serviced"/>.</summary>
    public required Instant?[] Repaired { get; init; }

    public required Instant?[] Serviced { get; init; }

    /// <summary>By component, latest first. Each array is replaced, never changed, and so is <see cref="OfSystem"/>.</summary>
    public required Instant[][] Failures { get; init; }

    /// <summary>Latest first, and at most two of a component. One that took the system down dates from its return.</summary>
    public PastFailure[] OfSystem { get; set; } = [];

    public ComponentSet Out { get; set; }

    /// <summary>Those of <see cref="Out"/> that failed.</summary>
    public ComponentSet Broken { get; set; }

    public bool IsDownByFailure { get; set; }

    public static Trouble None(int components) =>
        new()
        {
            Repaired = new Instant?[components],
            Serviced = new Instant?[components],
            Failures = [.. Enumerable.Repeat<Instant[]>([], components)],
        };

    public Trouble Copy() =>
        new()
        {
            Repaired = [.. Repaired],
            Serviced = [.. Serviced],
            Failures = [.. Failures],
            OfSystem = OfSystem,
            Out = Out,
            Broken = Broken,
            IsDownByFailure = IsDownByFailure,
        };

    /// <summary>Null if there has been no such moment.</summary>
    /// <param name="before">Neighbours' failures from then on are left out.</param>
    public Instant? TimeOf(Mark mark, int component, Instant? before = null) =>
        mark switch
        {
            Mark.Repair => Repaired[component],
            Mark.Work => Serviced[component],
            Mark.SecondFailure => Failures[component] is [_, var second, ..] ? second : null,
            Mark.FourthFailure => Failures[component] is [_, _, _, var fourth] ? fourth : null,
            _ => OfNeighbours(component, skipped: mark - Mark.Neighbour, before),
        };

    /// <summary>Whether a failure now would show that the component's repair has not held, and be no new one.</summary>
    /// <param name="window">How soon after a repair that is so; null is never.</param>
    public bool IsRelapse(int component, Instant now, Duration? window) => now - Repaired[component] <= window;

    /// <summary>Takes any event, with the state that it leaves.</summary>
    /// <inheritdoc cref="IsRelapse" path="/param"/>
    public void Follow(SystemState state, Event applied, Duration? window)
    {
        foreach (int component in applied.Type == EventType.Failed ? state.OutSet.Without(Out) : default)
        {
            Broken = Broken.With(component);
            if (!IsRelapse(component, applied.Time, window))
            {
                Fail(component, applied.Time);
                IsDownByFailure |= state.IsDown;
            }
        }

        // A new run is no repair.
        foreach (int component in applied.Type == EventType.Started ? default : Out.Without(state.OutSet))
        {
            Return(component, applied.Time);
        }

        (Out, Broken) = (state.OutSet, Broken.Among(state.OutSet));
        if (!state.IsDown)
        {
            ComeUp(applied.Time);
        }
    }

    /// <summary>Takes a change of design. A part that is new has no past, and its coming is no repair.</summary>
    public void Follow(SystemState state, ComponentSet touched)
    {
        foreach (int component in touched)
        {
            (Repaired[component], Serviced[component], Failures[component]) = (null, null, []);
        }

        (Out, Broken) = (state.OutSet, Broken.Among(state.OutSet));
        if (!state.IsDown)
        {
            ComeUp(state.At);
        }
    }

    public void Fail(int component, Instant time)
    {
        Instant[] own = Failures[component];
        Failures[component] = [time, .. own.AsSpan(0, Math.Min(own.Length, KeptOfEach - 1))];
        FailInSystem(component, time);
    }

    /// <summary>Only as the other components see it.</summary>
    public void FailInSystem(int component, Instant time)
    {
        Span<PastFailure> kept = stackalloc PastFailure[KeptOfSystem];
        kept[0] = new(component, time);
        (int count, int own) = (1, 1);
        foreach (PastFailure earlier in OfSystem)
        {
            if (count < kept.Length && (earlier.Component != component || ++own <= 2))
            {
                kept[count++] = earlier;
            }
        }

        OfSystem = [.. kept[..count]];
    }

    public void Return(int component, Instant time)
    {
        (Broken.Contains(component) ? Repaired : Serviced)[component] = time;
        (Out, Broken) = (Out.Without(component), Broken.Without(component));
    }

    /// <summary>Nothing can fail while a system is down, so the time after its failure begins when it is up again.</summary>
    public void ComeUp(Instant time)
    {
        if (IsDownByFailure)
        {
            OfSystem = [OfSystem[0] with { Time = time }, .. OfSystem.AsSpan(1)];
            IsDownByFailure = false;
        }
    }

    private Instant? OfNeighbours(int component, int skipped, Instant? before)
    {
        foreach (PastFailure failure in OfSystem)
        {
            if (failure.Component != component && !(failure.Time >= before) && skipped-- == 0)
            {
                return failure.Time;
            }
        }

        return null;
    }
}
