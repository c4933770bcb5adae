using System.Diagnostics.CodeAnalysis;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Time;

namespace EsosStream.Monitoring.Timelines;

/// <summary>The numbers are stored.</summary>
public enum Phase : byte
{
    /// <summary>No event stands, and the fleet does not list the system: it does not exist.</summary>
    Unseen = 0,

    /// <summary>Listed, with no event: running since the fleet's <c>since</c>.</summary>
    Listed = 1,
    Running = 2,
    Stopped = 3,
}

public enum Condition
{
    Healthy,
    Degraded,
    Down,
    Stopped,

    /// <summary>Healthy as far as is known, but its tags no longer tell. Only reports have it.</summary>
    Unknown,
}

/// <summary>What the timeline remembers of a system: enough to go on without its history.</summary>
public sealed class SystemState
{
    private byte[] outOrder;

    // How many changes of design have applied.
    private int changed;

    public SystemState(
        Design design,
        Phase phase,
        Instant at,
        byte[] outOrder,
        double[] ageTicks,
        ComponentSet idle = default
    )
        : this(new DesignHistory(design), phase, at, outOrder, ageTicks, idle) { }

    /// <param name="designs">Its changes up to <paramref name="at"/> count as applied.</param>
    public SystemState(
        DesignHistory designs,
        Phase phase,
        Instant at,
        byte[] outOrder,
        double[] ageTicks,
        ComponentSet idle = default
    )
    {
        Designs = designs;
        Idle = idle;
        Phase = phase;
        SkipTo(at);
        AgeTicks = ageTicks;
        this.outOrder = outOrder;
        foreach (byte component in outOrder)
        {
            OutSet = OutSet.With(component);
        }
    }

    /// <summary>They come from the fleet file, and are not stored.</summary>
    public DesignHistory Designs { get; }

    /// <summary>The one in force at <see cref="At"/>.</summary>
    public Design Design { get; private set; }

    /// <summary>Whether it is stopped for good, so that no event counts any more.</summary>
    public bool IsRetired => changed > 0 && Designs.Changes[changed - 1].Design is null;

    internal DesignChange? NextChange => changed < Designs.Changes.Count ? Designs.Changes[changed] : null;

    public Phase Phase { get; internal set; }

    /// <summary>Under reported turns, the components that were last idled, whether they are in or out.</summary>
    public ComponentSet Idle { get; internal set; }

    /// <summary>The time that this state is as of. An assumed start may lie after the system's events.</summary>
    public Instant At { get; internal set; }

    /// <summary>The components that are out, earliest first.</summary>
    public ReadOnlySpan<byte> Out => outOrder;

    public ComponentSet OutSet { get; private set; }

    /// <summary>The array is replaced, never changed.</summary>
    public BoundedOutage[] Bounded { get; set; } = [];

    /// <summary>The latest end that the stops in force state; null if they state none, or it is not stopped.</summary>
    public Instant? StoppedUntil { get; set; }

    public int OutCount => OutSet.Count;

    public ComponentSet InSet => Design.InSet(OutSet);

    public bool IsDown => Design.IsDown(OutSet);

    /// <summary>Rule 3: whether the components that are in gather exposure and age.</summary>
    public bool IsExposed => Phase is Phase.Running or Phase.Listed && !IsDown;

    public Condition Condition => Phase == Phase.Stopped ? Condition.Stopped : Design.ConditionOf(OutSet);

    /// <summary>Each component's age at <see cref="At"/>, as it is stored. Empty unless the fleet is ageing.</summary>
    public double[] AgeTicks { get; }

    internal OutOrder OutOrder => new(outOrder);

    private bool KeepsAges => AgeTicks.Length > 0;

    /// <summary>A system before its first event.</summary>
    public static SystemState Initial(Fleet fleet, string system)
    {
        double[] ageTicks = fleet.Ageing ? new double[fleet.Components.Count] : [];
        return fleet.Systems.Contains(system)
            ? new(fleet.DesignsOf(system), Phase.Listed, fleet.SinceOf(system) ?? Instant.Epoch, [], ageTicks)
            : new(fleet.Design, Phase.Unseen, Instant.Epoch, [], ageTicks);
    }

    public bool IsOut(int component) => OutSet.Contains(component);

    /// <inheritdoc cref="Design.PaceOf"/>
    public double PaceOf(int component) => Design.PaceOf(component, OutSet, Idle);

    /// <summary>The sum of the paces of these components, as far as they are in.</summary>
    public double PaceOf(ComponentSet components) =>
        Design.HasStandby ? InSet.Among(components).Sum(PaceOf) : InSet.Among(components).Count;

    /// <summary>A component's age at <see cref="At"/>; zero unless the fleet is ageing.</summary>
    public Duration AgeOf(int component) => KeepsAges ? new(AgeTicks[component]) : Duration.Zero;

    /// <summary>A component's age in time units at <see cref="At"/>; 0 unless the fleet is ageing.</summary>
    public double Age(Fleet fleet, int component) => fleet.InUnits(AgeOf(component));

    /// <summary>A component's age in time units at a later time, if nothing happens until then.</summary>
    public double AgeAsOf(Fleet fleet, int component, Instant asOf)
    {
        bool growsOlder = KeepsAges && IsExposed && InSet.Contains(component) && asOf > At;
        return growsOlder
            ? Age(fleet, component) + fleet.InUnits((asOf - At) * PaceOf(component))
            : Age(fleet, component);
    }

    public string[] OutNames(Fleet fleet) => Array.ConvertAll(outOrder, component => fleet.Components[component]);

    // The order array is replaced, never changed, so copies can share it.
    public SystemState Copy() =>
        new(Designs, Phase, At, outOrder, KeepsAges ? [.. AgeTicks] : AgeTicks, Idle)
        {
            Bounded = Bounded,
            StoppedUntil = StoppedUntil,
        };

    public bool SameAs(SystemState other) =>
        Phase == other.Phase
        && At == other.At
        && Idle == other.Idle
        && StoppedUntil == other.StoppedUntil
        && Out.SequenceEqual(other.Out)
        && Bounded.AsSpan().SequenceEqual(other.Bounded)
        && AgeTicks.AsSpan().SequenceEqual(other.AgeTicks);

    /// <summary>Every component's <see cref="AgeAsOf"/>. Empty unless the fleet is ageing.</summary>
    internal double[] AgesAsOf(Fleet fleet, Instant asOf) =>
        fleet.Ageing ? [.. fleet.Components.Select((_, component) => AgeAsOf(fleet, component, asOf))] : [];

    /// <summary>Goes to a time before which nothing has happened to it, under the design of that time.</summary>
    [MemberNotNull(nameof(Design))]
    internal void SkipTo(Instant time)
    {
        (At, Design) = (time, Designs.First);
        for (changed = 0; NextChange is { } change && change.From <= time; changed++)
        {
            Design = change.Design ?? Design;
        }

        Phase = IsRetired ? Phase.Stopped : Phase;
    }

    /// <summary>Applies the next change of design, and returns the components that have gone or are new.</summary>
    internal ComponentSet Change()
    {
        DesignChange change = Designs.Changes[changed++];
        ComponentSet fitted = change.Design?.Fitted ?? ComponentSet.Empty;
        ComponentSet touched = Design.Fitted.With(fitted).Without(Design.Fitted.Among(fitted)).With(change.Renewed);
        foreach (int component in touched)
        {
            Replace(component);
        }

        (Design, Idle) = (change.Design ?? Design, Idle.Without(touched));
        if (IsRetired)
        {
            (Phase, StoppedUntil) = (Phase.Stopped, null);
        }

        return touched;
    }

    internal void TakeOut(int component)
    {
        outOrder = [.. outOrder, (byte)component];
        OutSet = OutSet.With(component);
    }

    internal void PutIn(int component)
    {
        int index = Out.IndexOf((byte)component);
        if (index >= 0)
        {
            outOrder = [.. Out[..index], .. Out[(index + 1)..]];
            OutSet = OutSet.Without(component);
            ForgetEnds(component);
        }
    }

    internal void ForgetEnds(int component) => Bounded = Bounded.Length == 0 ? Bounded : Without(Bounded, component);

    internal void Replace(int component)
    {
        PutIn(component);
        if (KeepsAges)
        {
            AgeTicks[component] = 0;
        }
    }

    /// <summary>Ages the components that are in.</summary>
    internal void GrowOlder(Duration length)
    {
        foreach (int component in KeepsAges ? InSet : ComponentSet.Empty)
        {
            AgeTicks[component] += length.Ticks * PaceOf(component);
        }
    }

    /// <summary>
    /// Adds the age that these have gained from an earlier time up to <see cref="At"/>, with nothing out.
    /// </summary>
    internal void Backdate(ComponentSet components, Instant to)
    {
        foreach (int component in KeepsAges ? components : ComponentSet.Empty)
        {
            AgeTicks[component] += (At - to).Ticks * Design.PaceOf(component, ComponentSet.Empty, ComponentSet.Empty);
        }
    }

    internal void Stop(Instant? until) =>
        (Phase, StoppedUntil) = (Phase.Stopped, until > StoppedUntil ? until : StoppedUntil ?? until);

    internal void Resume() => (Phase, StoppedUntil) = (Phase.Running, null);

    internal void Start(Duration age)
    {
        Resume();
        outOrder = [];
        OutSet = ComponentSet.Empty;
        Bounded = [];
        Array.Fill(AgeTicks, age.Ticks);
    }

    // By itself, so that the common case makes no closure.
    private static BoundedOutage[] Without(BoundedOutage[] outages, int component) =>
        Array.FindAll(outages, open => open.Component != component);
}
