namespace EsosStream.Monitoring.Fleets;

/// <summary>What a system is made of, and what it means that some of its components are out.</summary>
/// <param name="FailsAt">
/// How many components out take it down. Ask the methods here, and do not compare with it.
/// </param>
public sealed record Design(IReadOnlyList<string> Components, int FailsAt)
{
    /// <summary>How many levels a system can run at. Estimates exist for the levels from 1 to this.</summary>
    public int Levels => FailsAt;

    /// <summary>Whether a system can run with a component out.</summary>
    public bool HasRedundancy => FailsAt > 1;

    /// <summary>Level 1 has every component in, level 2 has one out, and so on.</summary>
    public static int LevelOf(ComponentSet outSet) => outSet.Count + 1;

    public bool IsDown(ComponentSet outSet) => outSet.Count >= FailsAt;

    /// <summary>Whether something is out, and one more failure takes the system down.</summary>
    public bool HasLostRedundancy(ComponentSet outSet) => !outSet.IsEmpty && FailuresToGo(outSet) == 1;

    /// <summary>How many more failures take the system down; 0 when it is.</summary>
    public int FailuresToGo(ComponentSet outSet) => Math.Max(0, FailsAt - outSet.Count);

    /// <summary>How many components must come back before the system is up; 0 when it is.</summary>
    public int RepairsNeeded(ComponentSet outSet) => Math.Max(0, outSet.Count - FailsAt + 1);

    /// <summary>The components that are in while these are out.</summary>
    public ComponentSet InSet(ComponentSet outSet) => ComponentSet.FirstOf(Components.Count).Without(outSet);
}
