using EsosStream.Statistics.Forecasting;
using Lanes = System.Runtime.Intrinsics.Vector512<double>;
using Vector = System.Runtime.Intrinsics.Vector512;

namespace EsosStream.Statistics.Chains;

/// <summary>
/// The Markov chain behind every forecast, for each draw of the multipliers. A state says which components are out.
/// Repairs, booked work, failures to start and common causes are further moves between the same states.
/// </summary>
internal sealed class Chain(Hazards hazards, Lattice lattice, Multipliers draws, double tolerance)
{
    private readonly Survivors system = hazards.System;
    private readonly RateTable table = new(hazards, lattice, draws);
    private readonly StepSolver solver = new(lattice, tolerance);
    private readonly Lanes[] chances = new Lanes[lattice.States.Length];

    // Those of the step that was taken last.
    private Lanes[] rates = [];

    /// <summary>For each window, each draw's chance of being down at some time in it.</summary>
    /// <param name="windows">Each begins where a step does.</param>
    public double[][] Risks(List<Step> steps, IReadOnlyList<(double From, double Until)> windows)
    {
        double[][] risks = [.. windows.Select(_ => new double[draws.Blocks * Multipliers.Lanes])];
        (int Index, (double From, double Until) Times)[] soonestFirst =
        [
            .. windows.Index().OrderBy(window => window.Item.From),
        ];
        Lanes[] stillUp = new Lanes[chances.Length];
        for (int block = 0; block < draws.Blocks; block++)
        {
            Reset();
            int next = 0;
            foreach ((int index, (double from, double until)) in soonestFirst)
            {
                for (; next < steps.Count && steps[next].From < from; next++)
                {
                    Advance(chances, steps[next], block, absorbs: false);
                }

                chances.CopyTo(stillUp, 0);
                Lanes down = Lanes.Zero;
                for (int step = next; step < steps.Count && steps[step].From < until; step++)
                {
                    down += Fall(stillUp, steps[step], block);
                }

                Vector.CopyTo(Vector.Clamp(down, Lanes.Zero, Lanes.One), risks[index], block * Multipliers.Lanes);
            }
        }

        return draws.Count == 1 ? Array.ConvertAll(risks, lanes => lanes[..1]) : risks;
    }

    /// <summary>What is expected over the steps, however often the system goes down and comes back.</summary>
    public Totals Follow(List<Step> steps)
    {
        var totals = new Totals(draws.Blocks * Multipliers.Lanes, draws.Components);
        for (int block = 0; block < draws.Blocks; block++)
        {
            Reset();
            foreach (Step step in steps)
            {
                Moves moves = Advance(chances, step, block, absorbs: false);
                Lanes down = Sum(solver.Spent, moves.Down);
                Add(totals.TimeDown, block, down * (step.IsStopped ? 0 : step.Length));
                Add(totals.Outages, block, Flow(moves.Falls));
                CountFailures(totals, moves, step, block, up: Lanes.One - down);
            }
        }

        return totals;
    }

    /// <summary>How likely it is to be down, or stopped, and how often it goes down, as time passes.</summary>
    /// <param name="hasRates">See <see cref="Callout"/>.</param>
    public Course Trace(List<Step> steps, CourseRequest asked, bool hasRates)
    {
        double[] cuts = asked.Cuts;
        Leg[][] legs = [.. cuts.Skip(1).Select(_ => new Leg[draws.Blocks])];
        Lanes[] neverDown = new Lanes[chances.Length];

        // Two time units may round one edge to either side of itself.
        steps = steps.FindAll(step => step.Length > 1e-12 * cuts[^1]);
        for (int block = 0; block < draws.Blocks; block++)
        {
            Reset();
            chances.CopyTo(neverDown, 0);
            int interval = -1;
            foreach (Step step in steps)
            {
                Callout? call =
                    system.Standby?.Duty == 0 ? new(system, lattice, draws, step, block, asked, hasRates) : null;
                int[] down = lattice.MovesOf(step.Booked, absorbs: false).Down;

                // Work that begins meets a call that is open already. Without repairs, the falls hold all of that.
                Lanes Down(Lanes[] states, double time = 0) =>
                    step.IsStopped ? Lanes.One : call?.Fails(states, asked.CountsFalls ? time : 0) ?? Sum(states, down);
                while (step.From + (step.Length / 2) > cuts[interval + 1])
                {
                    legs[++interval][block].Start = Down(chances, step.From);
                }

                Moves moves = Advance(chances, step, block, absorbs: false);
                Lanes mean = Down(solver.Spent);
                double share = step.Length / (cuts[interval + 1] - cuts[interval]);
                ref Leg leg = ref legs[interval][block];
                leg.End = Down(chances, step.From + step.Length);
                leg.Mean += share * mean;
                foreach (int state in down)
                {
                    leg.Old += lattice.States[state].Old != 0 ? share * solver.Spent[state] : Lanes.Zero;
                }

                if (call is not null && !step.IsStopped)
                {
                    leg.Falls += call.Falls(solver.Spent);
                }
                else if (asked.CountsFalls)
                {
                    Lanes falls = Flow(moves.Falls);
                    leg.Falls += asked.OnlyFirstFall
                        ? FirstFalls(neverDown, step, block, Lanes.One - mean, falls)
                        : falls;
                }
            }
        }

        return new(legs);
    }

    /// <summary>The first draw's mean time until the system is down; null if the steps run out first.</summary>
    public double? MeanTime(IEnumerable<Step> lifetime)
    {
        Reset();
        double mean = 0;
        foreach (Step step in lifetime)
        {
            Fall(chances, step, block: 0);
            mean += step.Length * solver.Spent.Sum(share => share[0]);
            if (chances.Sum(chance => chance[0]) * (step.From + step.Length) < 1e-4 * mean)
            {
                return mean;
            }
        }

        return null;
    }

    /// <summary>By place, the mean chance of failing within the horizon while no other survivor does.</summary>
    public double[] ChancesOfEach(double horizon)
    {
        var whole = new Step(0, horizon, hazards.Over(0, horizon));
        double[] means = new double[system.Count];
        for (int place = 0; place < means.Length; place++)
        {
            Lanes sum = Lanes.Zero;
            double pace = system.FastestPace(place, 0);
            for (int block = 0; block < draws.Blocks; block++)
            {
                sum += Lanes.One - Vector.Exp(-pace * table.Own(whole, block, level: 0, place));
            }

            means[place] = Vector.Sum(sum) / (draws.Blocks * Multipliers.Lanes);
        }

        return means;
    }

    private static Lanes Sum(Lanes[] values, int[] states)
    {
        Lanes sum = Lanes.Zero;
        foreach (int state in states)
        {
            sum += values[state];
        }

        return sum;
    }

    private static void Add(double[] byDraw, int block, Lanes more) =>
        Vector.CopyTo(Vector.Create(byDraw, block * Multipliers.Lanes) + more, byDraw, block * Multipliers.Lanes);

    private void Reset()
    {
        Array.Clear(chances);
        chances[lattice.Start] = Lanes.One;
    }

    private Moves Advance(Lanes[] states, Step step, int block, bool absorbs)
    {
        Moves moves = lattice.MovesOf(step.Booked, absorbs);
        rates = rates.Length < moves.Rates.Length ? new Lanes[moves.Rates.Length] : rates;
        table.Fill(rates, moves, step, block);
        solver.Advance(states, moves, rates);
        return moves;
    }

    /// <summary>Takes a step in which going down is the end, and returns the chance of that.</summary>
    private Lanes Fall(Lanes[] states, Step step, int block)
    {
        if (step.IsStopped)
        {
            Advance(states, step, block, absorbs: false);
            return Lanes.Zero;
        }

        // Work that begins takes the system down at once, if too much else is out.
        int[] down = lattice.MovesOf(step.Booked, absorbs: true).Down;
        Lanes atOnce = Sum(states, down);
        foreach (int state in down)
        {
            states[state] = Lanes.Zero;
        }

        return atOnce + Flow(Advance(states, step, block, absorbs: true).Falls);
    }

    /// <summary>The falls of a step if they came at the rate of the first one.</summary>
    /// <param name="all">Stands for them where the first has surely come already.</param>
    private Lanes FirstFalls(Lanes[] neverDown, Step step, int block, Lanes up, Lanes all)
    {
        foreach (int state in step.IsStopped ? [] : lattice.MovesOf(step.Booked, absorbs: true).Down)
        {
            neverDown[state] = Lanes.Zero;
        }

        Lanes first = Fall(neverDown, step, block);
        Lanes atRisk = Lanes.Zero;
        foreach (Lanes spent in solver.Spent)
        {
            atRisk += spent;
        }

        return Vector.ConditionalSelect(Vector.GreaterThan(atRisk, Vector.Create(1e-9)), up * first / atRisk, all);
    }

    /// <summary>How often these moves were made in the last step.</summary>
    private Lanes Flow(Move[] moves)
    {
        Lanes flow = Lanes.Zero;
        foreach (ref readonly Move move in moves.AsSpan())
        {
            flow += solver.Spent[move.From] * rates[move.Rate];
        }

        return flow;
    }

    private void CountFailures(Totals totals, Moves moves, Step step, int block, Lanes up)
    {
        Span<Lanes> byPlace = stackalloc Lanes[system.Count];
        foreach (ref readonly Move move in moves.Within.AsSpan())
        {
            ulong failed = lattice.States[move.To].Out & ~lattice.States[move.From].Out;
            for (ulong rest = failed; rest != 0; rest &= rest - 1)
            {
                byPlace[(int)ulong.TrailingZeroCount(rest)] += solver.Spent[move.From] * rates[move.Rate];
            }

            if (move.From == lattice.Best)
            {
                Add(totals.Unprovoked, block, up * rates[move.Rate]);
            }
        }

        // The members of a pool share its failures by their rates.
        foreach (ulong pool in system.Structure.MostOut < 0 ? [] : lattice.Pools)
        {
            (Lanes failures, Lanes total) = (Lanes.Zero, Lanes.Zero);
            for (ulong rest = pool; rest != 0; rest &= rest - 1)
            {
                int place = (int)ulong.TrailingZeroCount(rest);
                failures += byPlace[place];
                total += byPlace[place] = table.Own(step, block, level: 0, place) + Vector.Create(1e-300);
            }

            for (ulong rest = pool; rest != 0; rest &= rest - 1)
            {
                int place = (int)ulong.TrailingZeroCount(rest);
                Add(totals.Failures[system.Components[place]], block, failures * (byPlace[place] / total));
            }
        }
    }
}
