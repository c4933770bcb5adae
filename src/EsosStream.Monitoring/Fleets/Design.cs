using EsosStream.Monitoring.Timelines;
using EsosStream.Statistics.Forecasting;

namespace EsosStream.Monitoring.Fleets;

/// <summary>How the components that are in share a duty.</summary>
public enum Turns
{
    Even,

    /// <summary>The first in the line-up run.</summary>
    Order,

    /// <summary>Events say which are idle.</summary>
    Reported,
}

/// <summary>What a system is made of, and what it means that some of its components are out.</summary>
/// <param name="Components">Those of its whole fleet, which number the positions.</param>
/// <param name="FailsAt">
/// How many components out take it down, whichever they are. Ask the methods here, and do not compare with it.
/// </param>
public sealed record Design(IReadOnlyList<string> Components, int FailsAt)
{
    private static readonly int[][] FirstPositions =
    [
        .. Enumerable.Range(0, ComponentSet.Capacity + 1).Select(count => Enumerable.Range(0, count).ToArray()),
    ];

    private readonly Capacities? capacities;

    /// <summary>The components that it has, in the order in which they take up the duty. By default, all.</summary>
    public IReadOnlyList<int> LineUp
    {
        get;
        init
        {
            field = value;
            Fitted = ComponentSet.Of(value);
        }
    } = FirstPositions[Components.Count];

    /// <summary>The components of <see cref="LineUp"/>.</summary>
    public ComponentSet Fitted { get; private init; } = ComponentSet.FirstOf(Components.Count);

    /// <summary>Null where only the number of components out matters. <see cref="Carrying"/> sets it.</summary>
    public Load? Load
    {
        get;
        init
        {
            field = value;
            capacities = value is null ? null : Capacities.Meeting([.. value.Capacities], value.Demand);
        }
    }

    /// <summary>How many run at once; null if that is not stated, and all do.</summary>
    public int? Duty { get; init; }

    /// <summary>Whether nothing runs until a site calls on it, as with an emergency generator.</summary>
    public bool OnlyStandsBy => Duty == 0;

    public Turns Turns { get; init; }

    /// <summary>How fast a component ages while it stands by, from 0 to 1.</summary>
    public double Dormancy { get; init; }

    /// <summary>Whether a component that is in can be doing anything but run.</summary>
    public bool HasStandby => (Duty is { } duty && duty < LineUp.Count) || Turns == Turns.Reported;

    /// <summary>How many levels a system can run at. Estimates exist for the levels from 1 to this.</summary>
    public int Levels => Structure.MostOut + 1;

    /// <summary>Whether a system can run with a component out.</summary>
    public bool HasRedundancy => Structure.MostOut > 0;

    internal Structure Structure => new(FailsAt, capacities);

    /// <summary>Level 1 has every component in, level 2 has one out, and so on.</summary>
    public static int LevelOf(ComponentSet outSet) => outSet.Count + 1;

    /// <summary>The same components under a load, which decides how many of them can be out.</summary>
    public Design Carrying(Load load)
    {
        Design loaded = this with { Load = load };
        return loaded with { FailsAt = Structure.Of(loaded.capacities!).FailsAt };
    }

    public bool IsDown(ComponentSet outSet) => Structure.IsDown(outSet.Mask);

    /// <summary>That of a system which is switched on.</summary>
    public Condition ConditionOf(ComponentSet outSet) =>
        outSet switch
        {
            _ when IsDown(outSet) => Condition.Down,
            { IsEmpty: true } => Condition.Healthy,
            _ => Condition.Degraded,
        };

    /// <summary>Whether something is out, and one more failure takes the system down.</summary>
    public bool HasLostRedundancy(ComponentSet outSet) => !outSet.IsEmpty && FailuresToGo(outSet) == 1;

    /// <summary>How many more failures take the system down; 0 when it is.</summary>
    public int FailuresToGo(ComponentSet outSet) => Structure.FailuresToGo(outSet.Mask);

    /// <summary>How many components must come back before the system is up; 0 when it is.</summary>
    public int RepairsNeeded(ComponentSet outSet) => Structure.RepairsNeeded(outSet.Mask);

    /// <summary>The components that are in while these are out.</summary>
    public ComponentSet InSet(ComponentSet outSet) => Fitted.Without(outSet);

    /// <summary>For what share of the time a component that is in runs.</summary>
    public double ShareOf(int component, ComponentSet outSet, ComponentSet idle)
    {
        if (Turns == Turns.Reported)
        {
            return idle.Contains(component) ? 0 : 1;
        }

        if (Duty is not { } duty)
        {
            return 1;
        }

        bool inOrder = Turns == Turns.Order;
        return Standby.Share(duty, inOrder, inOrder ? RankOf(component, outSet) : 0, InSet(outSet).Count);
    }

    /// <summary>How fast a component that is in ages, where 1 is running all the time.</summary>
    public double PaceOf(int component, ComponentSet outSet, ComponentSet idle) =>
        HasStandby ? Standby.Pace(ShareOf(component, outSet, idle), Dormancy) : 1;

    /// <summary>Those of which one must start if this component goes out too. It may be none.</summary>
    /// <param name="idle">Under reported turns, those that stand by.</param>
    internal ComponentSet CalledBy(int component, ComponentSet outSet, ComponentSet idle)
    {
        ComponentSet after = outSet.With(component);
        ComponentSet called = ComponentSet.Empty;
        foreach (int other in IsDown(after) ? ComponentSet.Empty : InSet(after))
        {
            bool mustStart =
                Turns == Turns.Reported
                    ? idle.Contains(other) && !idle.Contains(component)
                    : ShareOf(other, after, idle) > ShareOf(other, outSet, idle);
            called = mustStart ? called.With(other) : called;
        }

        return called;
    }

    /// <summary>As forecasts take it, which cannot know the reports to come. Null if all run.</summary>
    internal Standby? ToStandby() =>
        Duty is { } duty && duty < LineUp.Count ? new(duty, Turns == Turns.Order, Dormancy) : null;

    private int RankOf(int component, ComponentSet outSet)
    {
        int rank = 0;
        for (int place = 0; LineUp[place] != component; place++)
        {
            rank += outSet.Contains(LineUp[place]) ? 0 : 1;
        }

        return rank;
    }
}
