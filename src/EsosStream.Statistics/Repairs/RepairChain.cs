using System.Numerics;
using EsosStream.Statistics.Forecasting;
using Lanes = System.Runtime.Intrinsics.Vector512<double>;
using Vector = System.Runtime.Intrinsics.Vector512;

namespace EsosStream.Statistics.Repairs;

/// <summary>
/// Follows a system whose components fail and come back. A state is how many of the present absences last, and how
/// many components have failed since and are still out. Steps are implicit, so repairs may be far shorter than they are.
/// </summary>
internal sealed class RepairChain
{
    public const int MostBlocks = 16;

    private const int FewestBlocks = 4;
    private const int AffordableCells = 4000;

    private readonly Survivors system;
    private readonly Upkeep upkeep;
    private readonly bool staysDown;
    private readonly List<Step> steps;
    private readonly double[][] hazards;

    // By absences that last, and then by failures.
    private readonly Lanes[][] chances;

    // A state's chance after a step is `constant` plus `slope` times that of the next state.
    private readonly Lanes[] constant;
    private readonly Lanes[] slope;

    /// <param name="system">With every component in.</param>
    /// <param name="staysDown">Whether only the first outage counts, so that outages add up to a risk.</param>
    public RepairChain(Survivors system, Multipliers typical, Upkeep upkeep, bool staysDown)
    {
        this.system = system;
        this.upkeep = upkeep;
        this.staysDown = staysDown;
        steps = Timetable.Of(upkeep);
        hazards = Renewals.Hazards(system, steps, upkeep.Renewed, typical);
        chances = [.. Enumerable.Range(0, upkeep.Absences.Length + 1).Select(_ => new Lanes[system.Depth + 1])];
        constant = new Lanes[system.Depth + 1];
        slope = new Lanes[system.Depth + 1];
    }

    /// <summary>A large design gets fewer draws.</summary>
    public Progress Run(Multipliers multipliers)
    {
        int affordable = AffordableCells / (chances.Length * system.Depth * system.Count);
        int blocks = Math.Min(multipliers.Blocks, Math.Clamp(affordable, FewestBlocks, MostBlocks));
        var progress = new Progress(blocks, upkeep.Ends.Length, multipliers.Components);
        var moves = new Moves(system, multipliers, upkeep);
        for (int block = 0; block < blocks; block++)
        {
            Array.ForEach(chances, Array.Clear);
            chances[^1][0] = Lanes.One;
            Lanes speed = upkeep.Repairs is { } repairs
                ? Vector.Create<double>(repairs.Speeds.AsSpan(block * Multipliers.Lanes))
                : Lanes.One;
            for (int index = 0; index < steps.Count; index++)
            {
                Step step = steps[index];
                progress.Outages[step.Period][block] += Book(steps[Math.Max(0, index - 1)].Booked, step.Booked);
                Advance(step, hazards[index], moves, speed, progress, block);
            }
        }

        return progress;
    }

    private int ToGo(int lasting, ulong booked) => Math.Max(0, system.Depth - lasting - BitOperations.PopCount(booked));

    /// <summary>Returns the chance that work which begins takes the system down, since something else is out.</summary>
    private Lanes Book(ulong before, ulong now)
    {
        int begun = BitOperations.PopCount(now & ~before);
        Lanes fallen = Lanes.Zero;
        for (int lasting = 0; lasting < chances.Length && begun > 0; lasting++)
        {
            Lanes[] row = chances[lasting];
            (int wasToGo, int toGo) = (ToGo(lasting, before), ToGo(lasting, now));
            for (int failures = 0; failures < wasToGo; failures++)
            {
                // The work may be on the very component that has failed.
                double same = Math.Min(1, (double)failures * begun / (system.Count - system.Depth + wasToGo));
                fallen += failures < toGo ? Lanes.Zero : row[failures] * (failures == toGo ? 1 - same : 1);
                row[Math.Max(0, failures - 1)] += row[failures] * same;
                row[failures] *= 1 - same;
            }
        }

        return fallen;
    }

    private void Advance(Step step, double[] baseline, Moves moves, Lanes speed, Progress progress, int block)
    {
        Lanes up = Lanes.Zero;
        for (int lasting = chances.Length - 1; lasting >= 0; lasting--)
        {
            Lanes[] row = chances[lasting];
            int toGo = ToGo(lasting, step.Booked);
            int states = staysDown ? toGo : row.Length;
            Array.Clear(row, states, row.Length - states);
            moves.Set(step, baseline, block, lasting, toGo);
            Solve(row.AsSpan(0, states), toGo, moves, speed * step.NewReturns, step.OldReturns[lasting]);
            for (int failures = 0; failures < states; failures++)
            {
                if (lasting > 0)
                {
                    chances[lasting - 1][failures] += row[failures] * step.OldReturns[lasting];
                }

                up += failures < toGo ? row[failures] : Lanes.Zero;
                progress.TimeDown[block] += failures < toGo ? Lanes.Zero : row[failures] * step.Length;
            }

            Count(row, toGo, moves, step.Period, progress, block);
        }

        progress.Unprovoked[block] += up * moves.Lone[0];
    }

    // From a state the chain goes any number up and only one down, so one pass each way solves a step.
    private void Solve(Span<Lanes> row, int toGo, Moves moves, Lanes returns, double oldReturns)
    {
        for (int state = 0; state < row.Length; state++)
        {
            Lanes inflow = row[state];
            Lanes diagonal = Vector.Create(1 + oldReturns) + (returns * state);
            for (int size = 1; size <= Math.Min(moves.Reach, toGo - state); size++)
            {
                diagonal += moves.Up[state, size];
            }

            // Each state below, as a function of this one.
            (Lanes fixedPart, Lanes factor) = (Lanes.Zero, Lanes.One);
            for (int from = state - 1; from >= Math.Max(0, state - moves.Reach) && state <= toGo; from--)
            {
                (fixedPart, factor) = (constant[from] + (slope[from] * fixedPart), slope[from] * factor);
                inflow += moves.Up[from, state - from] * fixedPart;
                diagonal -= moves.Up[from, state - from] * factor;
            }

            constant[state] = inflow / diagonal;
            slope[state] = returns * (state + 1) / diagonal;
        }

        Lanes next = Lanes.Zero;
        for (int state = row.Length - 1; state >= 0; state--)
        {
            row[state] = next = constant[state] + (slope[state] * next);
        }
    }

    private void Count(Lanes[] row, int toGo, Moves moves, int period, Progress progress, int block)
    {
        for (int failures = 0; failures < toGo; failures++)
        {
            progress.Outages[period][block] +=
                toGo - failures <= moves.Reach ? row[failures] * moves.Up[failures, toGo - failures] : Lanes.Zero;
            if (staysDown)
            {
                continue;
            }

            Lanes all = Lanes.Zero;
            for (int size = 1; size <= Math.Min(moves.Reach, toGo - failures); size++)
            {
                all += moves.Up[failures, size] * size;
            }

            Lanes each = row[failures] * all / moves.Lone[failures];
            for (int place = 0; place < system.Count; place++)
            {
                progress.Failures[system.Components[place]][block] += each * moves.Own[failures, place];
            }
        }
    }
}
