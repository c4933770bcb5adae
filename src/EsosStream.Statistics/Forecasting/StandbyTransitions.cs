using System.Collections.Concurrent;
using System.Numerics;
using Lanes = System.Runtime.Intrinsics.Vector512<double>;

namespace EsosStream.Statistics.Forecasting;

/// <summary>Transitions in which a failure calls on a standby, which may fail to start and call on the next.</summary>
internal sealed class StandbyTransitions : Transitions
{
    /// <summary>The moves grow much faster than the states, so a larger lattice is simulated.</summary>
    public const int MostStates = 130;

    private const int Down = int.MaxValue;

    private static readonly ConcurrentDictionary<(int Count, int Depth, Standby Standby), Map> Known = new();

    private readonly Move[] moves;

    // The chance of so many failed starts in a row.
    private readonly Lanes[] powers;

    public StandbyTransitions(Survivors survivors, Multipliers multipliers)
        : base(survivors, multipliers)
    {
        Map map = Known.GetOrAdd((survivors.Count, survivors.Depth, survivors.Standby!), _ => NewMap());
        (moves, Ways, WaysEnd) = (map.Moves, map.Ways, map.WaysEnd);
        FirstToFall = 0;
        Rates = new Lanes[moves.Length];
        Falls = new Lanes[Exits.Length];
        powers = new Lanes[survivors.Depth];
    }

    protected override void SetFromOwnRates(int block)
    {
        Lanes fails = Survivors.Starts.OfBlock(Multipliers, block);
        powers[0] = Lanes.One;
        for (int failedStarts = 1; failedStarts < powers.Length; failedStarts++)
        {
            powers[failedStarts] = powers[failedStarts - 1] * fails;
        }

        Array.Clear(Exits);
        Array.Clear(Falls);
        for (int index = 0; index < moves.Length; index++)
        {
            ref readonly Move move = ref moves[index];
            Lanes rate = OwnRates[move.OwnRate] * move.Weight * powers[move.FailedStarts];
            Rates[index] = move.EndsInStart ? rate * (Lanes.One - fails) : rate;
            Exits[move.From] += Rates[index];
            Falls[move.From] += move.To == Down ? Rates[index] : Lanes.Zero;
        }
    }

    private Map NewMap()
    {
        Dictionary<ulong, int> states = Lattice.Sets.Index().ToDictionary(set => set.Item, set => set.Index);
        Move[] all =
        [
            .. from set in Lattice.Sets
            from survivor in Members(ulong.MaxValue >> (64 - Survivors.Count) & ~set)
            from move in MovesFrom(set, survivor, states)
            orderby move.To
            select move,
        ];
        return new(
            all,
            [.. all.TakeWhile(move => move.To != Down).Select((move, index) => (move.From, index))],
            [.. Enumerable.Range(0, states.Count).Select(state => all.Count(move => move.To <= state))]
        );
    }

    /// <summary>All that can come of one survivor's failing in one state.</summary>
    private IEnumerable<Move> MovesFrom(ulong set, int survivor, Dictionary<ulong, int> states)
    {
        Standby standby = Survivors.Standby!;
        int ownRate = (BitOperations.PopCount(set) * Survivors.Count) + survivor;

        // By what has failed and who is called on then.
        Dictionary<(ulong Failed, ulong Called), double> open = new()
        {
            [After(set, survivor)] = standby.Slowing(survivor, set),
        };
        for (int failedStarts = 0; open.Count > 0; failedStarts++)
        {
            Dictionary<(ulong Failed, ulong Called), double> next = [];
            foreach (((ulong failed, ulong called), double weight) in open)
            {
                int to = states.GetValueOrDefault(failed, Down);
                yield return new(states[set], to, ownRate, weight, failedStarts, EndsInStart: called != 0);
                foreach ((ulong, ulong) then in Members(called).Select(one => After(failed, one)))
                {
                    next[then] = next.GetValueOrDefault(then) + (weight / BitOperations.PopCount(called));
                }
            }

            open = next;
        }

        // All the ways of being down are one, and nobody is called on in them.
        (ulong Failed, ulong Called) After(ulong failed, int one) =>
            states.ContainsKey(failed | (1UL << one))
                ? (failed | (1UL << one), standby.Called(one, Survivors.Count, failed))
                : (ulong.MaxValue, 0);
    }

    private static IEnumerable<int> Members(ulong set) => Enumerable.Range(0, 64).Where(bit => (set >> bit & 1) == 1);

    /// <param name="EndsInStart">Whether a last standby is called on, and starts.</param>
    private readonly record struct Move(
        int From,
        int To,
        int OwnRate,
        double Weight,
        int FailedStarts,
        bool EndsInStart
    );

    private sealed record Map(Move[] Moves, (int From, int Rate)[] Ways, int[] WaysEnd);
}
