using System.Runtime.InteropServices;
using EsosStream.Statistics.Forecasting;

namespace EsosStream.Statistics.Chains;

/// <summary>Lists all that can happen in each state: failures, failed starts, common causes and repairs.</summary>
internal sealed class MoveFinder(Lattice lattice, ulong booked, bool absorbs)
{
    private readonly Shape shape = lattice.Shape;
    private readonly List<Move> within = [];
    private readonly List<Move> falls = [];
    private readonly Dictionary<Rate, int> indexes = [];

    public static Moves Find(Lattice lattice, ulong booked, bool absorbs) =>
        new MoveFinder(lattice, booked, absorbs).Find();

    private Moves Find()
    {
        int[] all = [.. Enumerable.Range(0, lattice.States.Length)];
        int[] up = Array.FindAll(all, from => !IsDown(lattice.States[from]));
        Array.ForEach(up, AddFailures);
        Move[] lone = shape.HasCommonCauses ? [.. within, .. absorbs ? falls : []] : [];
        Array.ForEach(shape.HasCommonCauses ? up : [], AddCommonCauses);
        Array.ForEach(absorbs ? up : all, AddRepairs);

        Rate[] rates = [.. indexes.OrderBy(rate => rate.Value).Select(rate => rate.Key)];
        return new([.. within.OrderBy(move => move.From)], [.. falls], rates, lone, [.. all.Except(up)], absorbs);
    }

    private bool IsDown(State state) => shape.Structure.IsDown(lattice.OutIn(state, booked));

    private int LevelOf(State state) => Bits.Count(lattice.OutIn(state, booked));

    private ulong InSet(State state) => Bits.FirstOf(shape.Count) & ~lattice.OutIn(state, booked);

    private void AddFailures(int from)
    {
        State state = lattice.States[from];
        ulong inSet = InSet(state);
        for (int pool = 0; pool < lattice.Pools.Length; pool++)
        {
            ulong members = lattice.Pools[pool];
            ulong running = members & inSet;
            double pace = shape.Standby is { } standby
                ? Bits.Members(running).Sum(place => standby.PaceOf(place, inSet))
                : Bits.Count(running);
            if (pace == 0)
            {
                continue;
            }

            var rate = new Rate(
                Cause.Failure,
                pool,
                shape.Count - Bits.Count(inSet),
                Bits.Count(state.Out & members),
                pace
            );
            if (shape.Standby is null)
            {
                int? place = Bits.Count(members) == 1 ? Bits.Members(members).Single() : null;
                Add(from, Lattice.Failing(state, members), rate with { Place = place });
            }
            else
            {
                AddStarts(from, members, rate);
            }
        }
    }

    // A failure calls on a standby, which may fail to start and call on the next.
    private void AddStarts(int from, ulong failing, Rate rate)
    {
        Dictionary<(State State, ulong Called), double> open = [];
        ulong inSet = InSet(lattice.States[from]);
        foreach (int place in Bits.Members(failing & inSet))
        {
            CollectionsMarshal.GetValueRefOrAddDefault(open, After(lattice.States[from], failing, place), out _) +=
                shape.Standby!.PaceOf(place, inSet) / rate.Weight;
        }

        for (int failedStarts = 0; open.Count > 0; failedStarts++)
        {
            Dictionary<(State State, ulong Called), double> next = [];
            foreach (((State state, ulong called), double chance) in open)
            {
                Add(
                    from,
                    state,
                    rate with
                    {
                        Weight = rate.Weight * chance,
                        FailedStarts = failedStarts,
                        EndsInStart = called != 0,
                    }
                );
                foreach ((ulong pool, double share) in AnyOf(called))
                {
                    CollectionsMarshal.GetValueRefOrAddDefault(
                        next,
                        After(state, pool, Bits.Members(pool & called).First()),
                        out _
                    ) += chance * share;
                }
            }

            open = next;
        }

        (State, ulong) After(State state, ulong pool, int place)
        {
            State next = Lattice.Failing(state, pool);
            ulong called = IsDown(next) ? 0 : shape.Standby!.Called(place, InSet(state));

            // A pool keeps its last members, whichever has failed.
            return (next, (called & InSet(next)) != 0 || called == 0 ? called & InSet(next) : pool & InSet(next));
        }
    }

    // A common cause takes any of those that are in, all with the same chance.
    private void AddCommonCauses(int from)
    {
        State start = lattice.States[from];
        Dictionary<State, double> reached = new() { [start] = 1 };
        double fallen = 0;
        for (int size = 1; size <= Bits.Count(InSet(start)) && Bits.Count(InSet(start)) >= 2; size++)
        {
            Dictionary<State, double> next = [];
            foreach ((State state, double chance) in reached)
            {
                foreach ((ulong pool, double share) in AnyOf(InSet(state)))
                {
                    State then = Lattice.Failing(state, pool);
                    ref double sum = ref absorbs && IsDown(then)
                        ? ref fallen
                        : ref CollectionsMarshal.GetValueRefOrAddDefault(next, then, out _);
                    sum += chance * share;
                }
            }

            reached = next;
            var rate = new Rate(Cause.CommonCause, from, LevelOf(start), Math.Max(2, size), fallen);
            if (reached.Count == 0)
            {
                falls.Add(new(from, from, IndexOf(rate with { Cause = Cause.LargerCommonCause, Weight = 1 })));
                return;
            }

            if (size >= 2 && fallen > 0)
            {
                falls.Add(new(from, from, IndexOf(rate)));
            }

            foreach ((State state, double chance) in size >= 2 ? reached : [])
            {
                Add(from, state, rate with { Weight = chance });
            }
        }
    }

    private void AddRepairs(int from)
    {
        State state = lattice.States[from];
        foreach ((int pool, ulong members) in shape.IsRepaired || state.Old != 0 ? lattice.Pools.Index() : [])
        {
            if (shape.IsRepaired && Bits.Count(state.Out & ~state.Old & members) is > 0 and var failed)
            {
                within.Add(
                    new(
                        from,
                        lattice[Lattice.Returning(state, members, old: false)],
                        IndexOf(new(Cause.Repair, 0, 0, 0, failed))
                    )
                );
            }

            if (Bits.Count(state.Old & members) is > 0 and var old)
            {
                within.Add(
                    new(
                        from,
                        lattice[Lattice.Returning(state, members, old: true)],
                        IndexOf(new(Cause.OldRepair, pool, 0, 0, old))
                    )
                );
            }
        }
    }

    /// <summary>The pools that one of these places is in, if each place is as likely.</summary>
    private IEnumerable<(ulong Pool, double Share)> AnyOf(ulong places) =>
        from pool in lattice.Pools
        where (pool & places) != 0
        select (pool, (double)Bits.Count(pool & places) / Bits.Count(places));

    private void Add(int from, State to, Rate rate)
    {
        bool isDown = IsDown(to);
        var move = new Move(from, isDown && absorbs ? from : lattice[to], IndexOf(rate));
        if (isDown)
        {
            falls.Add(move);
        }

        if (!isDown || !absorbs)
        {
            within.Add(move);
        }
    }

    private int IndexOf(Rate rate) => indexes.TryGetValue(rate, out int index) ? index : indexes[rate] = indexes.Count;
}
