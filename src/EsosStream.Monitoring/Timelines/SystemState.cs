using System.Numerics;
using EsosStream.Monitoring.Fleets;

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
}

/// <summary>What the timeline remembers of a system: enough to go on without its history.</summary>
public sealed class SystemState
{
    private byte[] outOrder;

    public SystemState(Phase phase, double at, byte[] outOrder, double[] ages)
    {
        (Phase, At, this.outOrder, AgeTicks) = (phase, at, outOrder, ages);
        foreach (byte component in outOrder)
        {
            OutMask |= 1UL << component;
        }
    }

    public Phase Phase { get; internal set; }

    /// <summary>The tick that this state is as of.</summary>
    public double At { get; internal set; }

    /// <summary>The components that are out, earliest first.</summary>
    public ReadOnlySpan<byte> Out => outOrder;

    public ulong OutMask { get; private set; }

    public int OutCount => BitOperations.PopCount(OutMask);

    /// <summary>Each component's age at <see cref="At"/>, in ticks. Empty unless the fleet is ageing.</summary>
    public double[] AgeTicks { get; }

    /// <summary>A system before its first event.</summary>
    public static SystemState Initial(Fleet fleet, string system)
    {
        bool listed = fleet.Systems.Contains(system);
        return new(
            listed ? Phase.Listed : Phase.Unseen,
            listed ? fleet.Since ?? 0 : 0,
            [],
            fleet.Ageing ? new double[fleet.Components.Count] : []
        );
    }

    public bool IsOut(int component) => (OutMask >> component & 1) != 0;

    /// <summary>Rule 3: whether the components that are in gather exposure and age.</summary>
    public bool IsExposed(Fleet fleet) => Phase is Phase.Running or Phase.Listed && OutCount < fleet.FailsAt;

    public Condition ConditionIn(Fleet fleet) =>
        Phase == Phase.Stopped ? Condition.Stopped
        : OutCount >= fleet.FailsAt ? Condition.Down
        : OutCount > 0 ? Condition.Degraded
        : Condition.Healthy;

    /// <summary>A component's age in time units at <see cref="At"/>; 0 unless the fleet is ageing.</summary>
    public double Age(Fleet fleet, int component) =>
        AgeTicks.Length == 0 ? 0 : AgeTicks[component] / fleet.TicksPerUnit;

    /// <summary>A component's age in time units at a later tick, if nothing happens until then.</summary>
    public double AgeAsOf(Fleet fleet, int component, double asOf) =>
        Age(fleet, component)
        + (
            AgeTicks.Length > 0 && IsExposed(fleet) && !IsOut(component)
                ? Math.Max(0, asOf - At) / fleet.TicksPerUnit
                : 0
        );

    public string[] OutNames(Fleet fleet) => Array.ConvertAll(outOrder, component => fleet.Components[component]);

    // The order array is replaced, never changed, so copies can share it.
    public SystemState Copy() => new(Phase, At, outOrder, AgeTicks.Length == 0 ? AgeTicks : [.. AgeTicks]);

    public bool SameAs(SystemState other) =>
        Phase == other.Phase
        && At == other.At
        && Out.SequenceEqual(other.Out)
        && AgeTicks.AsSpan().SequenceEqual(other.AgeTicks);

    internal void TakeOut(int component)
    {
        outOrder = [.. outOrder, (byte)component];
        OutMask |= 1UL << component;
    }

    internal void PutIn(int component)
    {
        int index = Out.IndexOf((byte)component);
        if (index >= 0)
        {
            outOrder = [.. Out[..index], .. Out[(index + 1)..]];
            OutMask &= ~(1UL << component);
        }
    }

    internal void Start(double ageTicks)
    {
        (Phase, outOrder, OutMask) = (Phase.Running, [], 0);
        Array.Fill(AgeTicks, ageTicks);
    }
}
