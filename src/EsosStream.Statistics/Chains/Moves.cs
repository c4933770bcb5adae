namespace EsosStream.Statistics.Chains;

internal enum Cause
{
    Failure,

    /// <summary>It takes exactly <see cref="Rate.Count"/> components.</summary>
    CommonCause,

    /// <summary>It takes at least that many.</summary>
    LargerCommonCause,
    Repair,
    OldRepair,
}

/// <summary>How the rate of a move is worked out. Many moves share one.</summary>
/// <param name="Source">The pool that it happens to, or for a common cause the state that it strikes.</param>
/// <param name="Level">How many survivors are out before it.</param>
/// <param name="Count">For a failure, how many of its pool have failed before it.</param>
internal readonly record struct Rate(Cause Cause, int Source, int Level, int Count, double Weight)
{
    /// <summary>The survivor that fails, where that is all there is to it: no pool, and no standby to start.</summary>
    public int? Place { get; init; }

    /// <summary>How many standbys in a row then fail to start.</summary>
    public int FailedStarts { get; init; }

    /// <summary>Whether a last one is called on, and starts.</summary>
    public bool EndsInStart { get; init; }
}

/// <param name="From">With <paramref name="To"/>, a state's index. A fall that ends the chain has its own there.</param>
/// <param name="Rate">An index into <see cref="Moves.Rates"/>.</param>
internal readonly record struct Move(int From, int To, int Rate);

/// <summary>The moves between the states of a <see cref="Lattice"/>, while one set of survivors has work.</summary>
/// <param name="Within">Those that lead to another state, in the order of the states that they leave.</param>
/// <param name="Falls">Those that take the system down. If that is not the end, they are among the others too.</param>
/// <param name="Rates">Those of single failures come first.</param>
/// <param name="Lone">Where there are common causes, the moves that begin with a single failure.</param>
/// <param name="Down">The states in which the system is down.</param>
internal sealed record Moves(Move[] Within, Move[] Falls, Rate[] Rates, Move[] Lone, int[] Down, bool Absorbs)
{
    private Elimination? elimination;
    private Flows? flows;

    public Flows FlowsOver(int states) => flows ??= new(states, this);

    public Elimination EliminationOver(int states) => elimination ??= new(states, Within);
}
