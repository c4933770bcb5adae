using EsosStream.Statistics.Forecasting;
using Lanes = System.Runtime.Intrinsics.Vector512<double>;
using Vector = System.Runtime.Intrinsics.Vector512;

namespace EsosStream.Statistics.Chains;

/// <summary>
/// What becomes of a system that only stands by, if it is called during one step. Each component that is in may fail to
/// start, and those that start may fail as they run.
/// </summary>
/// <param name="hasRates">False if nothing is known of how often they fail as they run.</param>
internal sealed class Callout(
    Survivors system,
    Lattice lattice,
    Multipliers draws,
    Step step,
    int block,
    CourseRequest asked,
    bool hasRates
)
{
    private readonly Dictionary<(ulong, double, double), Lanes> known = [];
    private readonly Lanes failsToStart = system.Starts.OfBlock(draws, block);

    /// <summary>The chance that too little starts, or still runs in a call that is open at this time.</summary>
    /// <param name="time">0 for a call that has only just begun.</param>
    public Lanes Fails(Lanes[] chances, double time)
    {
        Lanes sum = Lanes.Zero;
        foreach ((int state, Lanes chance) in chances.Index())
        {
            (ulong inSet, double spare) = StateAt(state);
            sum += chance * TooFew(inSet, spare, time);
        }

        return sum;
    }

    /// <summary>How often it would go down during the step, having been called.</summary>
    public Lanes Falls(Lanes[] spent)
    {
        if (!hasRates || system.Structure.MostOut < 0)
        {
            return Lanes.Zero;
        }

        double middle = step.From + (step.Length / 2);
        Lanes falls = Lanes.Zero;
        foreach ((int state, Lanes chance) in spent.Index())
        {
            (ulong inSet, double spare) = StateAt(state);
            foreach (int place in Bits.Members(spare < 0 ? 0 : inSet))
            {
                // The chance that it runs, and that the others need it.
                Lanes needed =
                    TooFew(inSet ^ Bits.One(place), spare - system.Structure.SizeOf(place), middle)
                    - TooFew(inSet, spare, middle);
                falls += chance * needed * Running(place, system.Count - Bits.Count(inSet));
            }
        }

        return falls;
    }

    // Where nothing is repaired, the chain has already counted the wear of standing by.
    private Lanes Running(int place, int level) =>
        draws.From(block, system.Lost + level)[system.Components[place]]
        * (
            (asked.CountsFalls ? 1 : 1 - system.Standby!.Dormancy)
            * Math.Min(Hazards.Certain, Hazards.Of(system, place, system.AgeOf(place), step.From, step.Length, 1))
        );

    /// <summary>The chance that a component has not started, or has failed since, in a call that is open at this time.</summary>
    private Lanes LostBy(double time)
    {
        if (time == 0 || !hasRates || system.Structure.MostOut < 0)
        {
            return failsToStart;
        }

        // A later call has lasted half the time so far, on average, unless calls or repairs end sooner.
        double ending =
            (asked.IsCalledNow ? 1 / time : (2 / time) + asked.CallsEnd) + (1 / system.Maintenance.Repairs?.Mean ?? 0);
        Lanes usual = Enumerable.Range(0, system.Count).Aggregate(Lanes.Zero, (sum, place) => sum + Running(place, 0));
        return Lanes.One - ((Lanes.One - failsToStart) * Vector.Exp(usual / (-ending * step.Length * system.Count)));
    }

    private (ulong InSet, double Spare) StateAt(int state)
    {
        ulong outSet = lattice.OutIn(lattice.States[state], step.Booked);
        return (
            Bits.FirstOf(system.Count) & ~outSet,
            system.Structure.Spare - Bits.Members(outSet).Sum(system.Structure.SizeOf)
        );
    }

    private Lanes TooFew(ulong inSet, double spare, double time)
    {
        if (spare < 0 || inSet == 0)
        {
            return spare < 0 ? Lanes.One : Lanes.Zero;
        }

        inSet = system.Structure.Capacities is null ? Bits.FirstOf(Bits.Count(inSet)) : inSet;
        if (!known.TryGetValue((inSet, spare, time), out Lanes chance))
        {
            int first = Bits.Members(inSet).First();
            ulong rest = inSet ^ Bits.One(first);
            Lanes lost = LostBy(time);
            known[(inSet, spare, time)] = chance =
                (lost * TooFew(rest, spare - system.Structure.SizeOf(first), time))
                + ((Lanes.One - lost) * TooFew(rest, spare, time));
        }

        return chance;
    }
}
