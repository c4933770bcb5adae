using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Lanes = System.Runtime.Intrinsics.Vector512<double>;
using Vector = System.Runtime.Intrinsics.Vector512;

namespace EsosStream.Statistics.Chains;

/// <summary>A chain's moves, laid out for the sums in which most of a forecast's time is spent.</summary>
/// <remarks>Each sum checks the lengths of its arrays once, and then goes by offsets in bytes.</remarks>
internal sealed class Flows
{
    private readonly int rateCount;

    // The moves by the state that they lead to, and where those of each state end.
    private readonly (int From, int Rate)[] inflows;
    private readonly int[] inflowEnds;

    // Likewise the rates of those that leave it.
    private readonly int[] outflows;
    private readonly int[] outflowEnds;

    public Flows(int states, Moves moves)
    {
        int size = Unsafe.SizeOf<Lanes>();
        Move[] leaving = [.. moves.Within, .. moves.Absorbs ? moves.Falls : []];
        rateCount = moves.Rates.Length;
        inflows = [.. moves.Within.OrderBy(move => move.To).Select(move => (move.From * size, move.Rate * size))];
        inflowEnds = Ends(states, moves.Within.Select(move => move.To));
        outflows = [.. leaving.OrderBy(move => move.From).Select(move => move.Rate * size)];
        outflowEnds = Ends(states, leaving.Select(move => move.From));
    }

    /// <summary>Gives each state the rate at which it is left, and returns the greatest.</summary>
    public Lanes SumExits(Lanes[] rates, Lanes[] exits)
    {
        ref Lanes rate = ref FirstOf(rates, rateCount);
        ref Lanes exit = ref FirstOf(exits, outflowEnds.Length);
        ref int moves = ref MemoryMarshal.GetArrayDataReference(outflows);
        Lanes fastest = Lanes.Zero;
        (nint move, nint own) = (0, 0);
        foreach (int end in outflowEnds)
        {
            Lanes sum = Lanes.Zero;
            for (; move < end; move++)
            {
                sum += At(ref rate, Unsafe.Add(ref moves, move));
            }

            At(ref exit, own) = sum;
            fastest = Vector.MaxNative(fastest, sum);
            own += Unsafe.SizeOf<Lanes>();
        }

        return fastest;
    }

    /// <summary>For each state: what stays of its own value, what flows in from the others, and a share of a start.</summary>
    /// <param name="result">It may be <paramref name="start"/>, but not <paramref name="values"/>.</param>
    public void Apply(Lanes[] values, Lanes[] rates, Lanes[] stays, double share, Lanes[] start, Lanes[] result)
    {
        ref Lanes value = ref FirstOf(values, inflowEnds.Length);
        ref Lanes rate = ref FirstOf(rates, rateCount);
        ref Lanes stay = ref FirstOf(stays, inflowEnds.Length);
        ref Lanes from = ref FirstOf(start, inflowEnds.Length);
        ref Lanes to = ref FirstOf(result, inflowEnds.Length);
        ref (int From, int Rate) moves = ref MemoryMarshal.GetArrayDataReference(inflows);
        Lanes shares = Vector.Create(share);
        (nint move, nint own) = (0, 0);
        foreach (int end in inflowEnds)
        {
            Lanes sum = Vector.MultiplyAddEstimate(At(ref value, own), At(ref stay, own), At(ref from, own) * shares);
            for (; move < end; move++)
            {
                ref (int From, int Rate) offset = ref Unsafe.Add(ref moves, move);
                sum = Vector.MultiplyAddEstimate(At(ref value, offset.From), At(ref rate, offset.Rate), sum);
            }

            At(ref to, own) = Vector.MaxNative(sum, Lanes.Zero);
            own += Unsafe.SizeOf<Lanes>();
        }
    }

    private static int[] Ends(int states, IEnumerable<int> owners)
    {
        Dictionary<int, int> counts = owners.CountBy(state => state).ToDictionary();
        int passed = 0;
        return [.. Enumerable.Range(0, states).Select(state => passed += counts.GetValueOrDefault(state))];
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ref Lanes FirstOf(Lanes[] all, int count) => ref MemoryMarshal.GetReference(all.AsSpan(0, count));

    private static ref Lanes At(ref Lanes first, nint bytes) => ref Unsafe.AddByteOffset(ref first, bytes);
}
