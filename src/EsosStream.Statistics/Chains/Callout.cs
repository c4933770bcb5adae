using EsosStream.Statistics.Forecasting;
using Lanes = System.Runtime.Intrinsics.Vector512<double>;
using Vector = System.Runtime.Intrinsics.Vector512;

namespace EsosStream.Statistics.Chains;

/// <summary>
/// What becomes of a system that only stands by, if it is called during one step. Each component that is in may fail to
/// start, and those that start may fail as they run.
/// </summary>
/// <param name="hasRates">False if nothing is known of how often they fail as they run.</param>
internal sealed class Callout(Survivors system, Lattice lattice, Multipliers draws, Step step, int block, bool hasRates)
{
    private readonly Dictionary<(ulong, double, bool), Lanes> known = [];
    private readonly Lanes failsToStart = system.Starts.OfBlock(draws, block);
    private Lanes lostSinceCall;

    /// <summary>The chance that too little starts.</summary>
    public Lanes Fails(Lanes[] chances)
    {
        Lanes sum = Lanes.Zero;
        foreach ((int state, Lanes chance) in chances.Index())
        {
            (ulong inSet, double spare) = StateAt(state);
            sum += chance * TooFew(inSet, spare, sinceCall: false);
        }

        return sum;
    }

    /// <summary>How often it would go down during the step, having been called.</summary>
    public Lanes Falls(Lanes[] spent, Tracing asked)
    {
        if (!hasRates || system.Structure.MostOut < 0)
        {
            return Lanes.Zero;
        }

        // Where nothing is repaired, the chain has already counted the wear of standing by.
        double pace = asked.CountsFalls ? 1 : 1 - system.Standby!.Dormancy;
        Lanes Running(int place, int level) =>
            draws.From(block, system.Lost + level)[system.Components[place]]
            * (
                pace
                * Math.Min(Hazards.Certain, Hazards.Of(system, place, system.AgeOf(place), step.From, step.Length, 1))
            );

        // How long another part has had in which to fail and stay out. A later call has lasted half the time so far, on
        // average, unless calls or repairs end sooner.
        double middle = step.From + (step.Length / 2);
        double ending =
            (asked.IsCalledNow ? 1 / middle : (2 / middle) + asked.CallsEnd)
            + (1 / system.Maintenance.Repairs?.Mean ?? 0);
        double stepsRun = 1 / ending / step.Length;
        Lanes usual = Enumerable.Range(0, system.Count).Aggregate(Lanes.Zero, (sum, place) => sum + Running(place, 0));
        lostSinceCall = Lanes.One - ((Lanes.One - failsToStart) * Vector.Exp(usual * (-stepsRun / system.Count)));
        Lanes falls = Lanes.Zero;
        foreach ((int state, Lanes chance) in spent.Index())
        {
            (ulong inSet, double spare) = StateAt(state);
            foreach (int place in Bits.Members(spare < 0 ? 0 : inSet))
            {
                // The chance that it runs, and that the others need it.
                Lanes needed =
                    TooFew(inSet ^ Bits.One(place), spare - system.Structure.SizeOf(place), sinceCall: true)
                    - TooFew(inSet, spare, sinceCall: true);
                falls += chance * needed * Running(place, system.Count - Bits.Count(inSet));
            }
        }

        return falls;
    }

    private (ulong InSet, double Spare) StateAt(int state)
    {
        ulong outSet = lattice.OutIn(lattice.States[state], step.Booked);
        return (
            Bits.FirstOf(system.Count) & ~outSet,
            system.Structure.Spare - Bits.Members(outSet).Sum(system.Structure.SizeOf)
        );
    }

    private Lanes TooFew(ulong inSet, double spare, bool sinceCall)
    {
        if (spare < 0 || inSet == 0)
        {
            return spare < 0 ? Lanes.One : Lanes.Zero;
        }

        inSet = system.Structure.Capacities is null ? Bits.FirstOf(Bits.Count(inSet)) : inSet;
        if (!known.TryGetValue((inSet, spare, sinceCall), out Lanes chance))
        {
            int first = Bits.Members(inSet).First();
            ulong rest = inSet ^ Bits.One(first);
            Lanes lost = sinceCall ? lostSinceCall : failsToStart;
            known[(inSet, spare, sinceCall)] = chance =
                (lost * TooFew(rest, spare - system.Structure.SizeOf(first), sinceCall))
                + ((Lanes.One - lost) * TooFew(rest, spare, sinceCall));
        }

        return chance;
    }
}
