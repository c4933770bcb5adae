using System.Numerics;
using Lanes = System.Runtime.Intrinsics.Vector512<double>;
using Vector = System.Runtime.Intrinsics.Vector512;

namespace EsosStream.Statistics.Forecasting;

/// <summary>Carries the probability of every state of a system through time, for a block of draws at once.</summary>
/// <remarks>
/// A step is summed by uniformisation, whose terms are all positive, so that tiny risks keep their digits. Where that
/// would take many terms, its Laplace transform is inverted on the Talbot contour of Trefethen, Weideman and Schmelzer
/// (2006), which costs the same however large the rates are.
/// </remarks>
internal sealed class ExactChain
{
    // Above this exit rate, uniformisation takes more terms than inversion costs.
    private const double StiffRate = 30;
    private const double NegligibleRate = 1e-300;

    private readonly Survivors survivors;
    private readonly Multipliers multipliers;
    private readonly Transitions transitions;
    private readonly double tolerance;

    // By state.
    private readonly Lanes[] chances;
    private readonly Lanes[] term;
    private (Complex Node, Complex Weight)[]? contour;
    private Lanes down;

    /// <param name="tolerance">The relative size of the first term left out.</param>
    public ExactChain(Survivors survivors, Multipliers multipliers, double tolerance)
    {
        this.survivors = survivors;
        this.multipliers = multipliers;
        this.tolerance = tolerance;
        transitions = Transitions.Of(survivors, multipliers);
        int states = transitions.Exits.Length;
        chances = new Lanes[states];
        term = new Lanes[states];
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
        double time = 0;
        double mean = 0;
        double before = 1;
        foreach ((double duration, double[] hazards) in lifetime)
        {
            // Simpson's rule on the chance of still running.
            double[] half = Array.ConvertAll(hazards, hazard => hazard / 2);
            Advance(0, half);
            double midway = StillRunning();
            Advance(0, half);
            double after = StillRunning();

            time += duration;
            mean += duration * (before + (4 * midway) + after) / 6;
            before = after;
            if (after * time < 1e-4 * mean)
            {
                return mean;
            }
        }

        return null;

        double StillRunning() => chances.Sum(chance => chance[0]);
    }

    private void Reset()
    {
        Array.Clear(chances);
        chances[0] = Lanes.One;
        down = Lanes.Zero;
    }

    private void Advance(int block, double[] hazards)
    {
        double pace = transitions.Set(block, hazards);
        if (pace > StiffRate)
        {
            Invert();
        }
        else if (pace > NegligibleRate)
        {
            Uniformise(pace);
        }
    }

    // The chain may jump at the ticks of a Poisson clock; each term is its state after so many ticks.
    private void Uniformise(double pace)
    {
        // Locals, so that the loops need not read the fields again.
        (Lanes[] rates, Lanes[] exits, Lanes[] falls) = (transitions.Rates, transitions.Exits, transitions.Falls);
        int firstToFall = transitions.FirstToFall;
        Lanes[] chances = this.chances;
        Lanes[] term = this.term;
        (int From, int Rate)[] ways = transitions.Ways;
        int[] waysEnd = transitions.WaysEnd;
        double weight = Math.Exp(-pace);
        for (int state = 0; state < term.Length; state++)
        {
            term[state] = chances[state];
            chances[state] *= weight;
        }

        int ticks = TicksNeeded(pace, weight);
        Lanes perTick = Vector.Create(1 / pace);
        Lanes fallen = Lanes.Zero;
        Lanes lost = Lanes.Zero;
        for (int tick = 1; tick <= ticks; tick++)
        {
            weight *= pace / tick;
            Lanes share = Vector.Create(weight);

            // Larger sets first, so that each still sees the last term of the sets that lead to it.
            int way = ways.Length - 1;
            for (int state = term.Length - 1; state >= 0; state--)
            {
                Lanes change = -term[state] * exits[state];
                int firstWay = state > 0 ? waysEnd[state - 1] : 0;
                while (way >= firstWay)
                {
                    change = Vector.MultiplyAddEstimate(term[ways[way].From], rates[ways[way].Rate], change);
                    way--;
                }

                if (state >= firstToFall)
                {
                    fallen = Vector.MultiplyAddEstimate(term[state] * falls[state], perTick, fallen);
                }

                Lanes next = Vector.MultiplyAddEstimate(change, perTick, term[state]);
                term[state] = next;
                chances[state] = Vector.MultiplyAddEstimate(next, share, chances[state]);
            }

            lost = Vector.MultiplyAddEstimate(fallen, share, lost);
        }

        down += lost;
    }

    // Enough to reach the down state, and then to pass the Poisson weights' peak and fall below the tolerance.
    private int TicksNeeded(double pace, double firstWeight)
    {
        int ticks = survivors.Depth - 1;
        double weight = firstWeight;
        while (weight > tolerance || ticks < survivors.Depth + pace)
        {
            ticks++;
            weight *= pace / (ticks - survivors.Depth + 1);
        }

        return ticks;
    }

    private void Invert()
    {
        Lanes[] start = [.. chances];
        (Lanes[] rates, Lanes[] exits, Lanes[] falls) = (transitions.Rates, transitions.Exits, transitions.Falls);
        Lanes[] real = term;
        Lanes[] imaginary = new Lanes[term.Length];
        Array.Clear(chances);
        contour ??= Contour(18 + (2 * survivors.Depth));
        foreach ((Complex node, Complex weight) in contour)
        {
            Complex downWeight = weight / node;
            int way = 0;
            for (int state = 0; state < start.Length; state++)
            {
                Lanes inflowRe = start[state];
                Lanes inflowIm = Lanes.Zero;
                while (way < transitions.WaysEnd[state])
                {
                    (int from, int rate) = transitions.Ways[way];
                    inflowRe += real[from] * rates[rate];
                    inflowIm += imaginary[from] * rates[rate];
                    way++;
                }

                // Divides by node + exit.
                Lanes shifted = exits[state] + Vector.Create(node.Real);
                Lanes scale = Lanes.One / ((shifted * shifted) + Vector.Create(node.Imaginary * node.Imaginary));
                Lanes re = ((inflowRe * shifted) + (inflowIm * node.Imaginary)) * scale;
                Lanes im = ((inflowIm * shifted) - (inflowRe * node.Imaginary)) * scale;
                real[state] = re;
                imaginary[state] = im;
                chances[state] += (re * weight.Real) - (im * weight.Imaginary);
                if (state >= transitions.FirstToFall)
                {
                    down += falls[state] * ((re * downWeight.Real) - (im * downWeight.Imaginary));
                }
            }
        }

        for (int state = 0; state < chances.Length; state++)
        {
            chances[state] = Vector.MaxNative(chances[state], Lanes.Zero);
        }
    }

    // The upper half only: the lower half is its mirror image.
    private static (Complex Node, Complex Weight)[] Contour(int points) =>
        [.. Enumerable.Range(0, points / 2).Select(point => ContourPoint(point, points))];

    // The constants are those that Trefethen, Weideman and Schmelzer give.
    private static (Complex Node, Complex Weight) ContourPoint(int point, int points)
    {
        double angle = ((2 * point) + 1) * Math.PI / points;
        double cot = 1 / Math.Tan(0.6407 * angle);
        Complex node = points * new Complex((0.5017 * angle * cot) - 0.6122, 0.2645 * angle);
        Complex slope = new(0.5017 * (cot - (0.6407 * angle * (1 + (cot * cot)))), 0.2645);
        return (node, 2 * Complex.Exp(node) * slope / Complex.ImaginaryOne);
    }
}
