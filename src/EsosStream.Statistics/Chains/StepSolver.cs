using System.Numerics;
using System.Runtime.Intrinsics;
using MathNet.Numerics;
using Lanes = System.Runtime.Intrinsics.Vector512<double>;
using Vector = System.Runtime.Intrinsics.Vector512;

namespace EsosStream.Statistics.Chains;

/// <summary>Carries the chance of every state through one step, for a block of draws at once.</summary>
/// <remarks>
/// A step is summed by uniformisation, whose terms are all positive, so that tiny risks keep their digits. Fast rates
/// would take many terms. Fast repairs are therefore taken by implicit steps, and fast failures alone by inverting the
/// Laplace transform on the <see cref="Talbot"/> contour.
/// </remarks>
/// <param name="tolerance">The relative size of the first term left out.</param>
internal sealed class StepSolver(Lattice lattice, double tolerance)
{
    // The exit rates above which the other two methods cost less than uniformisation.
    private const double FastRepairs = 4;
    private const double FastFailures = 30;

    private const int ImplicitSteps = 4;
    private const double NegligibleRate = 1e-300;

    // As far as a double holds them, which is beyond 64 levels and the ticks of the fastest pace.
    private static readonly double[] InverseFactorials =
    [
        .. Enumerable.Range(0, 171).Select(count => 1 / SpecialFunctions.Factorial(count)),
    ];

    private readonly int depth = Math.Max(1, lattice.Shape.Structure.MostOut + 1);
    private readonly Lanes[] exits = new Lanes[lattice.States.Length];
    private readonly Lanes[] first = new Lanes[lattice.States.Length];
    private readonly Lanes[] second = new Lanes[lattice.States.Length];
    private Lanes[] entries = [];
    private (Complex Node, Complex Weight)[]? contour;

    /// <summary>By state, the share of the last step that was spent in it.</summary>
    public Lanes[] Spent { get; } = new Lanes[lattice.States.Length];

    /// <param name="rates">Those of the moves.</param>
    public void Advance(Lanes[] chances, Moves moves, Lanes[] rates)
    {
        Flows flows = moves.FlowsOver(chances.Length);
        Lanes fastest = flows.SumExits(rates, exits);
        Vector256<double> four = Vector256.MaxNative(fastest.GetLower(), fastest.GetUpper());
        Vector128<double> two = Vector128.MaxNative(four.GetLower(), four.GetUpper());
        double pace = double.MaxNative(NegligibleRate, double.MaxNative(two[0], two[1]));
        if (pace > FastRepairs && (lattice.Shape.IsRepaired || lattice.Shape.Open != 0))
        {
            StepImplicitly(chances, moves, rates);
        }
        else if (pace > FastFailures)
        {
            Invert(chances, moves.Within, rates);
        }
        else
        {
            Uniformise(chances, flows, rates, pace);
        }
    }

    // The chain may move at the ticks of a Poisson clock. The time spent is a polynomial in the matrix of one tick,
    // which Horner's rule sums, and the chances at the end follow from the flows in that time.
    private void Uniformise(Lanes[] chances, Flows flows, Lanes[] rates, double pace)
    {
        double quiet = Math.Exp(-pace);
        int ticks = TicksNeeded(pace, quiet);
        for (int state = 0; state < first.Length; state++)
        {
            first[state] = Vector.Create(pace) - exits[state];
            exits[state] = -exits[state];
        }

        // The two take turns, and the last sum falls in Spent.
        (Lanes[] sum, Lanes[] other) = ticks % 2 == 0 ? (Spent, second) : (second, Spent);
        double share = quiet * InverseFactorials[ticks + 1];
        for (int state = 0; state < sum.Length; state++)
        {
            sum[state] = chances[state] * share;
        }

        for (int tick = ticks - 1; tick >= 0; tick--)
        {
            share = (share * pace) + (quiet * InverseFactorials[tick + 1]);
            flows.Apply(sum, rates, stays: first, share, chances, other);
            (sum, other) = (other, sum);
        }

        flows.Apply(Spent, rates, stays: exits, share: 1, chances, result: chances);
    }

    // Enough to reach the last level, and then to pass the Poisson weights' peak and fall below the tolerance.
    private int TicksNeeded(double pace, double quiet)
    {
        int beyond = 0;
        for (double power = quiet * pace; power * InverseFactorials[beyond + 1] > tolerance || beyond < pace; beyond++)
        {
            power *= pace;
        }

        return depth - 1 + beyond;
    }

    private void StepImplicitly(Lanes[] chances, Moves moves, Lanes[] rates)
    {
        Elimination elimination = moves.EliminationOver(chances.Length);
        entries = entries.Length < elimination.Entries ? new Lanes[elimination.Entries] : entries;
        Lanes[] pivots = first;
        Array.Fill(pivots, Vector.Create<double>(ImplicitSteps));
        foreach (Move fall in moves.Absorbs ? moves.Falls : [])
        {
            pivots[fall.From] += rates[fall.Rate];
        }

        elimination.Factor(moves.Within, rates, entries, pivots);
        Array.Clear(Spent);
        for (int step = 0; step < ImplicitSteps; step++)
        {
            elimination.Solve(entries, pivots, chances);
            for (int state = 0; state < chances.Length; state++)
            {
                Spent[state] += chances[state];
                chances[state] *= ImplicitSteps;
            }
        }
    }

    // With no repairs every move leads to a later state, so one pass solves each point of the contour.
    private void Invert(Lanes[] chances, Move[] moves, Lanes[] rates)
    {
        entries = entries.Length < chances.Length ? new Lanes[chances.Length] : entries;
        Span<Lanes> start = entries.AsSpan(0, chances.Length);
        chances.CopyTo(start);
        (Lanes[] real, Lanes[] imaginary) = (first, second);
        Array.Clear(chances);
        Array.Clear(Spent);
        foreach ((Complex node, Complex weight) in contour ??= Talbot.For(tolerance, depth))
        {
            Complex share = weight / node;
            start.CopyTo(real);
            Array.Clear(imaginary);
            int move = 0;
            for (int state = 0; state < start.Length; state++)
            {
                // Divides by node + exit.
                Lanes shifted = exits[state] + Vector.Create(node.Real);
                Lanes scale = Lanes.One / ((shifted * shifted) + Vector.Create(node.Imaginary * node.Imaginary));
                Lanes re = ((real[state] * shifted) + (imaginary[state] * node.Imaginary)) * scale;
                Lanes im = ((imaginary[state] * shifted) - (real[state] * node.Imaginary)) * scale;
                chances[state] += (re * weight.Real) - (im * weight.Imaginary);
                Spent[state] += (re * share.Real) - (im * share.Imaginary);
                for (; move < moves.Length && moves[move].From == state; move++)
                {
                    real[moves[move].To] += re * rates[moves[move].Rate];
                    imaginary[moves[move].To] += im * rates[moves[move].Rate];
                }
            }
        }

        for (int state = 0; state < chances.Length; state++)
        {
            chances[state] = Vector.MaxNative(chances[state], Lanes.Zero);
            Spent[state] = Vector.MaxNative(Spent[state], Lanes.Zero);
        }
    }
}
