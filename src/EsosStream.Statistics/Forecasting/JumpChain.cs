using Lanes = System.Runtime.Intrinsics.Vector512<double>;
using Vector = System.Runtime.Intrinsics.Vector512;

namespace EsosStream.Statistics.Forecasting;

/// <summary>What failures that come together add to a risk, from a chain that counts only how many are out.</summary>
/// <remarks>The chain is solved with and without the jumps, so that its coarseness largely cancels.</remarks>
internal sealed class JumpChain(Survivors survivors, Multipliers multipliers, Jumps jumps, double horizon)
{
    // A level that is left this fast takes no time worth counting, and a faster one would take more terms.
    private const double Fastest = 30;
    private const double Tiny = 1e-300;

    private readonly int depth = survivors.Depth;
    private readonly double[] hazards = survivors.Over(0, horizon);

    // By failures so far: the expected lone failures and jumps over the horizon, and a jump's chance of each size.
    private readonly Lanes[] lone = new Lanes[survivors.Depth];
    private readonly Lanes[] together = new Lanes[survivors.Depth];
    private readonly Lanes[,] sizes = new Lanes[survivors.Depth, survivors.Depth + 2];

    private readonly Lanes[] left = new Lanes[survivors.Count];
    private readonly Lanes[] term = new Lanes[survivors.Depth + 1];

    /// <summary>
    /// For each draw, the chance that jumps take down a system that lone failures would have left up.
    /// </summary>
    public double[] AddedRisks()
    {
        double[] added = new double[multipliers.Blocks * Multipliers.Lanes];
        for (int block = 0; block < multipliers.Blocks; block++)
        {
            SetLone(block, Fastest);
            SetSizes(Jumps.BlockOf(jumps.Reaches, block));
            for (int failures = 0; failures < depth; failures++)
            {
                Lanes expected = jumps.Expected(survivors.OutCount + failures, block, lone[failures], horizon);
                together[failures] = CanJump(failures) ? Vector.Min(expected, Vector.Create(Fastest)) : Lanes.Zero;
            }

            double pace = Pace();
            Lanes with = Down(pace);
            Array.Clear(together);
            Lanes without = Down(pace);
            Lanes chance = (with - without) / Vector.Max(Lanes.One - without, Vector.Create(1e-3));
            Vector.CopyTo(Vector.Clamp(chance, Lanes.Zero, Lanes.One), added, block * Multipliers.Lanes);
        }

        return added;
    }

    /// <summary>The first draw's mean time until the system is down, as a share of what it is without jumps.</summary>
    public double ShareOfMeanTime()
    {
        SetLone(block: 0, Survivors.Certain);
        SetSizes(Vector.Create(jumps.TypicalReach));
        double[] times = new double[depth + 2];
        for (int failures = depth - 1; failures >= 0; failures--)
        {
            double odds = CanJump(failures) ? jumps.Odds[survivors.OutCount + failures] : 0;
            double afterJump = 0;
            for (int size = 2; failures + size < depth; size++)
            {
                afterJump += sizes[failures, size][0] * times[failures + size];
            }

            times[failures] = ((1 / lone[failures][0]) + times[failures + 1] + (odds * afterJump)) / (1 + odds);
        }

        double share = times[0] / lone.Sum(rate => 1 / rate[0]);
        return double.IsFinite(share) ? share : 1;
    }

    private bool CanJump(int failures) => survivors.Count - failures >= 2;

    // Along an average path, which loses the weak components first.
    private void SetLone(int block, double most)
    {
        Array.Fill(left, Lanes.One);
        for (int failures = 0; failures < depth; failures++)
        {
            ReadOnlySpan<Lanes> draws = multipliers.Of(block, survivors.OutCount + failures);
            Lanes total = Vector.Create(Tiny);
            for (int i = 0; i < left.Length; i++)
            {
                total += left[i] * RateOf(draws, failures, i);
            }

            for (int i = 0; i < left.Length; i++)
            {
                left[i] *= Vector.Max(Lanes.Zero, Lanes.One - (RateOf(draws, failures, i) / total));
            }

            lone[failures] = Vector.Min(total, Vector.Create(most));
        }
    }

    private Lanes RateOf(ReadOnlySpan<Lanes> draws, int failures, int survivor) =>
        Vector.Min(
            draws[survivors.Components[survivor]] * survivors.After(failures, hazards)[survivor],
            Vector.Create(Survivors.Certain)
        );

    // Two, and a binomial number of the others. Only the sizes that leave the system up are needed.
    private void SetSizes(Lanes reach)
    {
        for (int failures = 0; failures + 2 < depth; failures++)
        {
            int others = survivors.Count - failures - 2;
            Lanes chance = Vector.Exp(Vector.Log(Lanes.One - reach) * others);
            for (int taken = 0; failures + 2 + taken < depth; taken++)
            {
                sizes[failures, 2 + taken] = chance;
                chance *= reach / (Lanes.One - reach) * ((others - taken) / (taken + 1.0));
            }
        }
    }

    private double Pace()
    {
        double pace = Tiny;
        for (int failures = 0; failures < depth; failures++)
        {
            Lanes exit = lone[failures] + together[failures];
            for (int lane = 0; lane < Multipliers.Lanes; lane++)
            {
                pace = Math.Max(pace, exit[lane]);
            }
        }

        return pace;
    }

    // By uniformisation, as in the exact chain. The last state is the system's being down.
    private Lanes Down(double pace)
    {
        Array.Clear(term);
        term[0] = Lanes.One;
        Lanes down = Lanes.Zero;
        double weight = Math.Exp(-pace);
        for (int tick = 1; tick <= depth + pace || weight > 1e-9; tick++)
        {
            weight *= pace / tick;
            for (int failures = depth - 1; failures >= 0; failures--)
            {
                Move(failures, perTick: 1 / pace);
            }

            down += term[depth] * weight;
        }

        return down;
    }

    private void Move(int failures, double perTick)
    {
        Lanes stepping = term[failures] * lone[failures] * perTick;
        Lanes jumping = term[failures] * together[failures] * perTick;
        term[failures] -= stepping + jumping;
        term[failures + 1] += stepping;
        term[depth] += jumping;
        for (int size = 2; failures + size < depth; size++)
        {
            Lanes landing = jumping * sizes[failures, size];
            term[failures + size] += landing;
            term[depth] -= landing;
        }
    }
}
