using System.Numerics;
using Lanes = System.Runtime.Intrinsics.Vector512<double>;
using Vector = System.Runtime.Intrinsics.Vector512;

namespace EsosStream.Statistics.Forecasting;

/// <summary>Carries the probability of every state of a system through time, for a block of draws at once.</summary>
/// <remarks>
/// A step is summed by uniformisation, whose terms are all positive, so that tiny risks keep their digits. Where that would
/// take many terms, its Laplace transform is inverted on the Talbot contour of Trefethen, Weideman and Schmelzer (2006),
/// which costs the same however large the rates are.
/// </remarks>
internal sealed class ExactChain
{
    private const double StiffRate = 30;

    private readonly Survivors survivors;
    private readonly Multipliers multipliers;
    private readonly Lattice lattice;
    private readonly double tolerance;
    private readonly Lanes[] rates,
        exits,
        chances,
        term;
    private (Complex Node, Complex Weight)[]? contour;
    private Lanes down;

    /// <param name="tolerance">The relative size of the first term left out.</param>
    public ExactChain(Survivors survivors, Multipliers multipliers, double tolerance)
    {
        (this.survivors, this.multipliers, this.tolerance, lattice) = (
            survivors,
            multipliers,
            tolerance,
            Lattice.Of(survivors)
        );
        int states = lattice.Sets.Length;
        (rates, exits, chances, term) = (
            new Lanes[survivors.Depth * survivors.Count],
            new Lanes[states],
            new Lanes[states],
            new Lanes[states]
        );
    }

    /// <summary>Each draw's chance of being down after the steps.</summary>
    public double[] Risks(List<double[]> steps)
    {
        double[] risks = new double[multipliers.Blocks * Multipliers.Lanes];
        for (int block = 0; block < multipliers.Blocks; block++)
        {
            Reset();
            foreach (double[] hazards in steps)
            {
                Advance(block, hazards);
            }

            Vector.CopyTo(Vector.Clamp(down, Lanes.Zero, Lanes.One), risks, block * Multipliers.Lanes);
        }

        Array.Resize(ref risks, multipliers.Count);
        return risks;
    }

    /// <summary>The first draw's mean time until the system is down; null if the steps run out first.</summary>
    public double? MeanTime(IEnumerable<(double Duration, double[] Hazards)> lifetime)
    {
        Reset();
        (double time, double mean, double before) = (0, 0, 1);
        foreach ((double duration, double[] hazards) in lifetime)
        {
            // Simpson's rule on the chance of still running.
            double[] half = Array.ConvertAll(hazards, hazard => hazard / 2);
            double midway = Running(half),
                after = Running(half);
            (time, mean, before) = (time + duration, mean + (duration * (before + (4 * midway) + after) / 6), after);
            if (after * time < 1e-4 * mean)
            {
                return mean;
            }
        }

        return null;

        double Running(double[] hazards)
        {
            Advance(0, hazards);
            return chances.Sum(chance => chance[0]);
        }
    }

    private void Reset()
    {
        Array.Clear(chances);
        (chances[0], down) = (Lanes.One, Lanes.Zero);
    }

    private void Advance(int block, double[] hazards)
    {
        int[] components = survivors.Components;
        for (int failures = 0, rate = 0; failures < survivors.Depth; failures++)
        {
            ReadOnlySpan<Lanes> level = multipliers.Of(block, survivors.Level + failures);
            for (int i = 0; i < components.Length; i++)
            {
                rates[rate++] = Vector.MinNative(level[components[i]] * hazards[i], Vector.Create(Survivors.Certain));
            }
        }

        ulong all = ulong.MaxValue >> (64 - components.Length);
        Lanes fastest = Lanes.Zero;
        for (int state = 0; state < exits.Length; state++)
        {
            ulong set = lattice.Sets[state];
            int level = BitOperations.PopCount(set) * components.Length;
            Lanes exit = Lanes.Zero;
            for (ulong rest = all & ~set; rest != 0; rest &= rest - 1)
            {
                exit += rates[level + BitOperations.TrailingZeroCount(rest)];
            }

            exits[state] = exit;
            fastest = Vector.MaxNative(fastest, exit);
        }

        double pace = 0;
        for (int lane = 0; lane < Multipliers.Lanes; lane++)
        {
            pace = double.MaxNative(pace, fastest[lane]);
        }

        if (pace > StiffRate)
        {
            Invert();
        }
        else if (pace > 1e-300)
        {
            Uniformise(pace);
        }
    }

    // The chain may jump at the ticks of a Poisson clock; each term is its state after so many ticks.
    private void Uniformise(double pace)
    {
        Lanes[] rates = this.rates,
            exits = this.exits,
            chances = this.chances,
            term = this.term;
        (int From, int Rate)[] ways = lattice.Ways;
        int[] waysEnd = lattice.WaysEnd;
        double weight = Math.Exp(-pace);
        for (int state = 0; state < term.Length; state++)
        {
            term[state] = chances[state];
            chances[state] *= weight;
        }

        int ticks = survivors.Depth - 1;
        for (
            double rest = weight;
            rest > tolerance || ticks < survivors.Depth + pace;
            rest *= pace / (ticks - survivors.Depth + 1)
        )
        {
            ticks++;
        }

        Lanes perTick = Vector.Create(1 / pace),
            fallen = Lanes.Zero,
            lost = Lanes.Zero;
        for (int tick = 1; tick <= ticks; tick++)
        {
            var share = Vector.Create(weight *= pace / tick);

            // Larger sets first, so that each still sees the last term of the sets that lead to it.
            for (int state = term.Length - 1, way = ways.Length - 1; state >= 0; state--)
            {
                Lanes leaving = term[state] * exits[state],
                    change = -leaving;
                for (int first = state > 0 ? waysEnd[state - 1] : 0; way >= first; way--)
                {
                    change = Vector.MultiplyAddEstimate(term[ways[way].From], rates[ways[way].Rate], change);
                }

                if (state >= lattice.FirstOnBrink)
                {
                    fallen = Vector.MultiplyAddEstimate(leaving, perTick, fallen);
                }

                chances[state] = Vector.MultiplyAddEstimate(
                    term[state] = Vector.MultiplyAddEstimate(change, perTick, term[state]),
                    share,
                    chances[state]
                );
            }

            lost = Vector.MultiplyAddEstimate(fallen, share, lost);
        }

        down += lost;
    }

    private void Invert()
    {
        Lanes[] start = [.. chances],
            real = term,
            imaginary = new Lanes[term.Length];
        Array.Clear(chances);
        foreach ((Complex node, Complex weight) in contour ??= Contour(18 + (2 * survivors.Depth)))
        {
            Complex downWeight = weight / node;
            for (int state = 0, way = 0; state < start.Length; state++)
            {
                (Lanes re, Lanes im) = (start[state], Lanes.Zero);
                for (; way < lattice.WaysEnd[state]; way++)
                {
                    (int from, int rate) = lattice.Ways[way];
                    (re, im) = (re + (real[from] * rates[rate]), im + (imaginary[from] * rates[rate]));
                }

                // Divides by node + exit.
                Lanes shifted = exits[state] + Vector.Create(node.Real);
                Lanes scale = Lanes.One / ((shifted * shifted) + Vector.Create(node.Imaginary * node.Imaginary));
                (re, im) = (
                    ((re * shifted) + (im * node.Imaginary)) * scale,
                    ((im * shifted) - (re * node.Imaginary)) * scale
                );
                (real[state], imaginary[state]) = (re, im);
                chances[state] += (re * weight.Real) - (im * weight.Imaginary);
                if (state >= lattice.FirstOnBrink)
                {
                    down += exits[state] * ((re * downWeight.Real) - (im * downWeight.Imaginary));
                }
            }
        }

        for (int state = 0; state < chances.Length; state++)
        {
            chances[state] = Vector.MaxNative(chances[state], Lanes.Zero);
        }
    }

    // The upper half only: the lower half is its mirror image.
    private static (Complex, Complex)[] Contour(int points) =>
        [
            .. Enumerable
                .Range(0, points / 2)
                .Select(point =>
                {
                    double angle = ((2 * point) + 1) * Math.PI / points,
                        cot = 1 / Math.Tan(0.6407 * angle);
                    Complex node = points * new Complex((0.5017 * angle * cot) - 0.6122, 0.2645 * angle);
                    Complex slope = new(0.5017 * (cot - (0.6407 * angle * (1 + (cot * cot)))), 0.2645);
                    return (node, 2 * Complex.Exp(node) * slope / Complex.ImaginaryOne);
                }),
        ];
}
