using System.Numerics;
using Lanes = System.Runtime.Intrinsics.Vector512<double>;
using Vector = System.Runtime.Intrinsics.Vector512;

namespace EsosStream.Statistics.Forecasting;

/// <summary>The rates between the states of a <see cref="Lattice"/>, for one block of draws at a time.</summary>
/// <remarks>Here every survivor runs, and they fail one by one.</remarks>
internal class Transitions
{
    public Transitions(Survivors survivors, Multipliers multipliers)
    {
        Survivors = survivors;
        Multipliers = multipliers;
        Lattice = Lattice.Of(survivors);
        Ways = Lattice.Ways;
        WaysEnd = Lattice.WaysEnd;
        FirstToFall = Lattice.FirstOnBrink;
        Rates = OwnRates = new Lanes[survivors.Depth * survivors.Count];
        Falls = Exits = new Lanes[Lattice.Sets.Length];
    }

    /// <summary>
    /// The ways into each state in turn: where each comes from, and its place in <see cref="Rates"/>.
    /// </summary>
    public (int From, int Rate)[] Ways { get; protected init; }

    /// <inheritdoc cref="Lattice.WaysEnd"/>
    public int[] WaysEnd { get; protected init; }

    /// <summary>No state before this one leads straight to the system's being down.</summary>
    public int FirstToFall { get; protected init; }

    public Lanes[] Rates { get; protected init; }

    /// <summary>By state, the rate of leaving it.</summary>
    public Lanes[] Exits { get; }

    /// <summary>By state, the rate of going down from it.</summary>
    public Lanes[] Falls { get; protected init; }

    protected Survivors Survivors { get; }

    protected Multipliers Multipliers { get; }

    protected Lattice Lattice { get; }

    /// <summary>Each survivor's rate of failing, by failures so far and then survivor.</summary>
    protected Lanes[] OwnRates { get; }

    public static Transitions Of(Survivors survivors, Multipliers multipliers) =>
        survivors.Standby is null
            ? new Transitions(survivors, multipliers)
            : new StandbyTransitions(survivors, multipliers);

    /// <summary>Sets the rates for a step, and returns the largest exit of any state and draw.</summary>
    public double Set(int block, double[] hazards)
    {
        int[] components = Survivors.Components;
        for (int failures = 0; failures < Survivors.Depth; failures++)
        {
            ReadOnlySpan<Lanes> draws = Multipliers.Of(block, Survivors.OutCount + failures);
            ReadOnlySpan<double> own = Survivors.After(failures, hazards);
            Span<Lanes> row = OwnRates.AsSpan(failures * components.Length, components.Length);
            for (int i = 0; i < components.Length; i++)
            {
                row[i] = Vector.MinNative(draws[components[i]] * own[i], Vector.Create(Survivors.Certain));
            }
        }

        SetFromOwnRates(block);
        Lanes fastest = Lanes.Zero;
        foreach (Lanes exit in Exits)
        {
            fastest = Vector.MaxNative(fastest, exit);
        }

        double largest = 0;
        for (int lane = 0; lane < Multipliers.Lanes; lane++)
        {
            largest = double.MaxNative(largest, fastest[lane]);
        }

        return largest;
    }

    protected virtual void SetFromOwnRates(int block)
    {
        int count = Survivors.Count;
        ulong all = ulong.MaxValue >> (64 - count);
        (ulong[] sets, Lanes[] rates, Lanes[] exits) = (Lattice.Sets, OwnRates, Exits);
        for (int state = 0; state < exits.Length; state++)
        {
            int row = BitOperations.PopCount(sets[state]) * count;
            Lanes exit = Lanes.Zero;
            for (ulong rest = all & ~sets[state]; rest != 0; rest &= rest - 1)
            {
                exit += rates[row + BitOperations.TrailingZeroCount(rest)];
            }

            exits[state] = exit;
        }
    }
}
