using EsosStream.Statistics.Forecasting;
using Lanes = System.Runtime.Intrinsics.Vector512<double>;
using Vector = System.Runtime.Intrinsics.Vector512;

namespace EsosStream.Statistics.Chains;

/// <summary>Works out the rates of a step's moves, for a block of draws at once.</summary>
internal sealed class RateTable(Hazards hazards, Lattice lattice, Multipliers draws)
{
    private readonly Survivors system = hazards.System;

    // By state, the rate of all single failures.
    private readonly Lanes[] lone = new Lanes[lattice.Shape.HasCommonCauses ? lattice.States.Length : 0];

    // The rates of the common causes that strike one state, by their size less two.
    private readonly Lanes[] bySize = new Lanes[lattice.Shape.HasCommonCauses ? lattice.Shape.Count : 0];
    private int? struck;

    // By pool of several, and how many of it have failed.
    private readonly Lanes[]?[] selection = new Lanes[lattice.Pools.Length][];

    /// <summary>One survivor's rate of failing while it runs and so many are out.</summary>
    public Lanes Own(Step step, int block, int level, int place) =>
        Vector.MinNative(
            draws.From(block, system.Lost + level)[system.Components[place]] * hazards.At(level, step.Hazards)[place],
            Vector.Create(Hazards.Certain)
        );

    public void Fill(Lanes[] rates, Moves moves, Step step, int block)
    {
        // A system that is down for good has no failures to come, and may be past the last level.
        ReadOnlySpan<Lanes> cells = system.Structure.MostOut < 0 ? [] : draws.From(block, system.Lost);
        (int[] components, int width, double[] ahead) = (system.Components, draws.Components, step.Hazards);

        // Most rates are one cell of the draws times one hazard, and those come first.
        int index = 0;
        for (Rate[] all = moves.Rates; index < all.Length && all[index].Place is { } place && !step.IsStopped; index++)
        {
            Lanes own = cells[(all[index].Level * width) + components[place]] * ahead[place];
            rates[index] = Vector.MinNative(own, Vector.Create(Hazards.Certain));
        }

        if (index < moves.Rates.Length)
        {
            FillFrom(index, rates, moves, step, block);
        }
    }

    private void FillFrom(int first, Lanes[] rates, Moves moves, Step step, int block)
    {
        struck = null;
        Array.Clear(selection);
        Lanes fails = system.Standby is null ? Lanes.Zero : system.Starts.OfBlock(draws, block);
        Lanes speed = system.Maintenance.Repairs is { } repairs ? draws.Block(repairs.Speeds, block, 1) : Lanes.One;
        for (int index = first; index < moves.Rates.Length; index++)
        {
            ref readonly Rate rate = ref moves.Rates[index];
            rates[index] =
                rate.Weight
                * rate.Cause switch
                {
                    Cause.Repair => speed * step.Returns,
                    Cause.OldRepair => OldReturns(step, block, lattice.Pools[rate.Source]),
                    _ when step.IsStopped => Lanes.Zero,
                    Cause.Failure => Failure(rate, step, block, fails),
                    _ => CommonCause(rate, moves, rates, step, block),
                };
        }
    }

    private Lanes OldReturns(Step step, int block, ulong pool)
    {
        (Lanes ending, double lasting) = (Vector.Create(1e-300 * Decay.Fastest), 1e-300);
        foreach ((int place, double own, double returns, double[] speeds) in step.Open)
        {
            if (Bits.Has(pool, place))
            {
                ending += own * returns * draws.Block(speeds, block, 1);
                lasting += own;
            }
        }

        return ending / lasting;
    }

    private Lanes Failure(in Rate rate, Step step, int block, Lanes failsToStart)
    {
        ulong members = lattice.Pools[rate.Source] & ~step.Booked;
        Lanes own = Lanes.Zero;
        for (ulong rest = members; rest != 0; rest &= rest - 1)
        {
            own += Own(step, block, rate.Level, (int)ulong.TrailingZeroCount(rest));
        }

        if (Bits.Count(members) > 1)
        {
            own *= (selection[rate.Source] ??= Selection(members, step, block))[rate.Count];
        }

        for (int start = 0; start < rate.FailedStarts; start++)
        {
            own *= failsToStart;
        }

        return rate.EndsInStart ? own * (Lanes.One - failsToStart) : own;
    }

    /// <summary>By how many of a pool have failed, the mean rate of the others as a share of the pool's sum.</summary>
    /// <remarks>
    /// The weak ones fail first. A set is taken to be out in proportion to the product of its rates, which holds where
    /// failures are rare, and in the long run where they are repaired. The total rate after j failures is then
    /// (j + 1) e(j + 1) / e(j), in the elementary symmetric polynomials of the rates.
    /// </remarks>
    private Lanes[] Selection(ulong members, Step step, int block)
    {
        Lanes tiny = Vector.Create(1e-300);
        Lanes[] own = [.. Bits.Members(members).Select(place => Own(step, block, system.Levels / 2, place) + tiny)];
        Lanes total = own.Aggregate((left, right) => left + right);
        var sums = new Lanes[Math.Min(own.Length, system.Levels) + 1];
        sums[0] = Lanes.One;
        foreach (Lanes rate in own)
        {
            for (int size = sums.Length - 1; size > 0; size--)
            {
                sums[size] += sums[size - 1] * rate / total;
            }
        }

        return
        [
            .. sums.Skip(1)
                .Select((sum, failed) => sum * (failed + 1) / Vector.Max(sums[failed] * (own.Length - failed), tiny)),
        ];
    }

    /// <param name="rates">Those of the single failures are in it already.</param>
    private Lanes CommonCause(in Rate rate, Moves moves, Lanes[] rates, Step step, int block)
    {
        if (struck is null)
        {
            Array.Clear(lone);
            foreach (Move move in moves.Lone)
            {
                lone[move.From] += rates[move.Rate];
            }
        }

        Span<Lanes> sizes = bySize.AsSpan(0, system.Count - rate.Level - 1);
        if (struck != rate.Source)
        {
            struck = rate.Source;
            FillSizes(sizes, system.Lost + rate.Level, lone[rate.Source], step, block);
        }

        Lanes sum = Lanes.Zero;
        foreach (
            Lanes own in rate.Cause == Cause.LargerCommonCause
                ? sizes[(rate.Count - 2)..]
                : sizes.Slice(rate.Count - 2, 1)
        )
        {
            sum += own;
        }

        return sum;
    }

    // Each takes two, and a binomial number of the others.
    private void FillSizes(Span<Lanes> sizes, int level, Lanes single, Step step, int block)
    {
        CommonCauses causes = system.Circumstances!.CommonCauses!;
        Lanes reach = draws.Block(causes.Reaches, block, causes.TypicalReach);
        sizes[0] = Vector.MinNative(
            draws.Count == 1 ? single * causes.Odds[level] : causes.Expected(level, block, single, step.Length),
            Vector.Create(Hazards.Certain)
        );
        for (int other = 1; other < sizes.Length; other++)
        {
            sizes[0] *= Lanes.One - reach;
        }

        for (int taken = 1; taken < sizes.Length; taken++)
        {
            sizes[taken] = sizes[taken - 1] * reach / (Lanes.One - reach) * ((double)(sizes.Length - taken) / taken);
        }
    }
}
