using EsosStream.Statistics.Forecasting;
using Lanes = System.Runtime.Intrinsics.Vector512<double>;
using Vector = System.Runtime.Intrinsics.Vector512;

namespace EsosStream.Statistics.Repairs;

/// <summary>
/// The rates at which more components go out, by how many have failed since now. Which ones those are is not followed:
/// each is in with a weight, and loses it as fast as it fails.
/// </summary>
/// <param name="system">With every component in.</param>
internal sealed class Moves(Survivors system, Multipliers multipliers, Upkeep upkeep)
{
    private const double Tiny = 1e-300;

    private readonly Jumps? jumps = system.Circumstances?.Jumps;
    private readonly Lanes[] weights = new Lanes[system.Count];

    /// <summary>By failures so far, and place in the line-up: the rate of those that come alone.</summary>
    public Lanes[,] Own { get; } = new Lanes[system.Depth, system.Count];

    public Lanes[] Lone { get; } = new Lanes[system.Depth];

    /// <summary>
    /// By failures so far, and how many more go out at once. None goes further than to take the system down.
    /// </summary>
    public Lanes[,] Up { get; } = new Lanes[system.Depth, system.Depth + 1];

    /// <summary>The most that go out at once.</summary>
    public int Reach => jumps is null && system.Standby is null ? 1 : system.Depth;

    /// <param name="hazards">By place, the baseline hazard of running through the step.</param>
    /// <param name="lasting">How many of the absences last.</param>
    /// <param name="toGo">How many failures take the system down.</param>
    public void Set(Step step, double[] hazards, int block, int lasting, int toGo)
    {
        SetWeights(step, lasting);
        for (int failures = 0; failures < toGo; failures++)
        {
            int outCount = system.Depth - toGo + failures;
            SetOwn(failures, outCount, multipliers.Of(block, outCount), hazards);
            for (int size = 1; size <= Math.Min(Reach, toGo - failures); size++)
            {
                Up[failures, size] = Lanes.Zero;
            }

            AddLone(failures, outCount, toGo - failures, block);
            if (jumps is not null && system.Count - outCount >= 2)
            {
                AddJumps(
                    failures,
                    outCount,
                    toGo - failures,
                    jumps.Expected(outCount, block, Lone[failures], step.Length)
                );
            }
        }
    }

    private void SetWeights(Step step, int lasting)
    {
        for (int place = 0; place < weights.Length; place++)
        {
            weights[place] = (step.Booked >> system.Components[place] & 1) == 1 ? Lanes.Zero : Lanes.One;
        }

        double total = step.StillOut.Sum() + Tiny;
        for (int absence = 0; absence < step.StillOut.Length && lasting > 0; absence++)
        {
            double isOut = lasting == step.StillOut.Length ? 1 : Math.Min(1, lasting * step.StillOut[absence] / total);
            weights[Array.IndexOf(system.Components, upkeep.Absences[absence].Component)] *= 1 - isOut;
        }
    }

    private void SetOwn(int failures, int outCount, ReadOnlySpan<Lanes> draws, double[] hazards)
    {
        Lanes total = Vector.Create(Tiny);
        Lanes ahead = Lanes.Zero;
        for (int place = 0; place < weights.Length; place++)
        {
            Lanes rate = weights[place] * draws[system.Components[place]] * hazards[place];
            rate = system.Standby is { } standby ? rate * PaceOf(standby, ahead, system.Count - outCount) : rate;
            total += Own[failures, place] = Vector.MinNative(rate, Vector.Create(Timetable.Fastest));
            ahead += weights[place];
        }

        Lone[failures] = total;
        for (int place = 0; place < weights.Length; place++)
        {
            weights[place] = Vector.MaxNative(Lanes.Zero, weights[place] - (Own[failures, place] / total));
        }
    }

    private static Lanes PaceOf(Standby standby, Lanes ahead, int inCount)
    {
        Lanes share = standby.InOrder
            ? Vector.ClampNative(Vector.Create<double>(standby.Duty) - ahead, Lanes.Zero, Lanes.One)
            : Vector.Create(Standby.Share(standby.Duty, inOrder: false, rank: 0, inCount));
        return share + ((Lanes.One - share) * standby.Dormancy);
    }

    // Each standby that fails to start calls on the next.
    private void AddLone(int failures, int outCount, int toGo, int block)
    {
        Lanes rate = Lone[failures];
        int size = 1;
        for (; size < toGo && system.Count - outCount - size >= system.Standby?.Duty; size++)
        {
            Lanes further = rate * system.Starts.OfBlock(multipliers, block);
            Up[failures, size] += rate - further;
            rate = further;
        }

        Up[failures, size] += rate;
    }

    // Two, and a binomial number of the others.
    private void AddJumps(int failures, int outCount, int toGo, Lanes rate)
    {
        rate = Vector.MinNative(rate, Vector.Create(Timetable.Fastest));
        (int others, double reach) = (system.Count - outCount - 2, jumps!.TypicalReach);
        double chance = Math.Pow(1 - reach, others);
        double left = 1;
        for (int taken = 0; 2 + taken < toGo; taken++)
        {
            Up[failures, 2 + taken] += rate * chance;
            left -= chance;
            chance *= reach / (1 - reach) * (others - taken) / (taken + 1);
        }

        Up[failures, toGo] += rate * Math.Max(0, left);
    }
}
