using System.Numerics;
using EsosStream.Statistics.Forecasting;
using Lanes = System.Runtime.Intrinsics.Vector512<double>;
using Vector = System.Runtime.Intrinsics.Vector512;

namespace EsosStream.Statistics.Chains;

/// <summary>Carries the chance of every state through one step, for a block of draws at once.</summary>
/// <remarks>
/// A step is summed by uniformisation, whose terms are all positive, so that tiny risks keep their digits. Fast rates
/// would take many terms. Fast repairs are therefore taken by implicit steps, and fast failures alone by inverting the
/// Laplace transform on the Talbot contour of Trefethen, Weideman and Schmelzer (2006).
/// </remarks>
/// <param name="tolerance">The relative size of the first term left out.</param>
internal sealed class StepSolver(Lattice lattice, double tolerance)
{
    // The exit rates above which the other two methods cost less than uniformisation.
    private const double FastRepairs = 4;
    private const double FastFailures = 30;

    private const int ImplicitSteps = 4;
    private const double NegligibleRate = 1e-300;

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
        Array.Clear(exits);
        AddExits(moves.Within, rates, exits);
        AddExits(moves.Absorbs ? moves.Falls : [], rates, exits);
        Lanes fastest = Lanes.Zero;
        foreach (Lanes exit in exits)
        {
            fastest = Vector.MaxNative(fastest, exit);
        }

        double pace = NegligibleRate;
        for (int lane = 0; lane < Multipliers.Lanes; lane++)
        {
            pace = double.MaxNative(pace, fastest[lane]);
        }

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
            Uniformise(chances, moves.Within, rates, pace);
        }
    }

    private static void AddExits(Move[] moves, Lanes[] rates, Lanes[] exits)
    {
        foreach (ref readonly Move move in moves.AsSpan())
        {
            exits[move.From] += rates[move.Rate];
        }
    }

    // The chain may move at the ticks of a Poisson clock; each term is its state after so many ticks.
    private void Uniformise(Lanes[] chances, Move[] moves, Lanes[] rates, double pace)
    {
        // By tick: its chance, and the share of the step that passes between it and the next.
        int ticks = TicksNeeded(pace);
        Span<double> weights = stackalloc double[ticks + 1];
        Span<double> shares = stackalloc double[ticks + 1];
        weights[0] = Math.Exp(-pace);
        for (int tick = 1; tick <= ticks; tick++)
        {
            weights[tick] = weights[tick - 1] * pace / tick;
        }

        for (int tick = ticks; tick >= 0; tick--)
        {
            shares[tick] = (weights[tick] / (tick + 1)) + (tick < ticks ? shares[tick + 1] : 0);
        }

        (Lanes[] term, Lanes[] next, Lanes[] spent, Lanes[] stays) = (first, second, Spent, exits);
        Lanes perTick = Vector.Create(1 / pace);
        for (int state = 0; state < term.Length; state++)
        {
            term[state] = chances[state];
            spent[state] = chances[state] * shares[0];
            chances[state] *= weights[0];
            stays[state] = Vector.Create(pace) - exits[state];
            next[state] = term[state] * stays[state];
        }

        for (int tick = 1; tick <= ticks; tick++)
        {
            foreach (ref readonly Move move in moves.AsSpan())
            {
                next[move.To] = Vector.MultiplyAddEstimate(term[move.From], rates[move.Rate], next[move.To]);
            }

            (Lanes weight, Lanes share) = (Vector.Create(weights[tick]), Vector.Create(shares[tick]));
            for (int state = 0; state < term.Length; state++)
            {
                Lanes own = next[state] * perTick;
                term[state] = own;
                next[state] = own * stays[state];
                chances[state] = Vector.MultiplyAddEstimate(own, weight, chances[state]);
                spent[state] = Vector.MultiplyAddEstimate(own, share, spent[state]);
            }
        }
    }

    // Enough to reach the last level, and then to pass the Poisson weights' peak and fall below the tolerance.
    private int TicksNeeded(double pace)
    {
        int beyond = 0;
        for (double weight = Math.Exp(-pace) * pace; weight > tolerance || beyond < pace; weight *= pace / (beyond + 1))
        {
            beyond++;
        }

        return depth - 1 + beyond;
    }

    private void StepImplicitly(Lanes[] chances, Moves moves, Lanes[] rates)
    {
        Elimination elimination = moves.EliminationOver(chances.Length);
        entries = entries.Length < elimination.Entries ? new Lanes[elimination.Entries] : entries;
        Lanes[] pivots = first;
        Array.Fill(pivots, Vector.Create<double>(ImplicitSteps));
        AddExits(moves.Absorbs ? moves.Falls : [], rates, pivots);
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
        Lanes[] start = [.. chances];
        (Lanes[] real, Lanes[] imaginary) = (first, second);
        Array.Clear(chances);
        Array.Clear(Spent);
        int points = 18 + (2 * Math.Min(depth, 16));
        contour ??= [.. Enumerable.Range(0, points / 2).Select(point => ContourPoint(point, points))];
        foreach ((Complex node, Complex weight) in contour)
        {
            Complex share = weight / node;
            start.CopyTo(real, 0);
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

    // Of the upper half, whose mirror image is the lower. The constants are Trefethen, Weideman and Schmelzer's.
    private static (Complex Node, Complex Weight) ContourPoint(int point, int points)
    {
        double angle = ((2 * point) + 1) * Math.PI / points;
        double cot = 1 / Math.Tan(0.6407 * angle);
        Complex node = points * new Complex((0.5017 * angle * cot) - 0.6122, 0.2645 * angle);
        Complex slope = new(0.5017 * (cot - (0.6407 * angle * (1 + (cot * cot)))), 0.2645);
        return (node, 2 * Complex.Exp(node) * slope / Complex.ImaginaryOne);
    }
}
