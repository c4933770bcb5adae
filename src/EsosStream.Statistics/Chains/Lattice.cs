using System.Collections.Concurrent;
using EsosStream.Statistics.Forecasting;

namespace EsosStream.Statistics.Chains;

/// <summary>The survivors that are out, and those among them whose outage is open now.</summary>
/// <remarks>Of a pool it tells only how many, by holding that many of its first members.</remarks>
internal readonly record struct State(ulong Out, ulong Old);

/// <summary>Every state that a system can reach. Those that failures lead to come later.</summary>
internal sealed class Lattice
{
    // Lattices are shared between forecasts until they hold this many moves in all.
    private const int MostMoves = 4_000_000;

    private static readonly ConcurrentDictionary<Shape, Lattice> Known = new();
    private static long knownMoves;

    private readonly Moves?[] unbooked = new Moves?[2];
    private readonly Dictionary<State, int> indexes;
    private readonly ConcurrentDictionary<(ulong Booked, bool Absorbs), Moves> moves = new();

    private Lattice(Shape shape)
    {
        Shape = shape;
        Pools =
        [
            .. Enumerable
                .Range(0, shape.Count)
                .GroupBy(place => shape.Pools?[place] ?? place, (_, pool) => Bits.Of(pool)),
        ];
        ulong open = Spread(shape.Open, among: ulong.MaxValue);
        List<State> found = [new(open, open)];
        HashSet<State> seen = [.. found];
        for (int index = 0; index < found.Count; index++)
        {
            found.AddRange(Neighbours(found[index]).Where(seen.Add));
        }

        States = [.. found.OrderByDescending(state => Bits.Count(state.Old)).ThenBy(state => Bits.Count(state.Out))];
        indexes = States.Index().ToDictionary(state => state.Item, state => state.Index);
        Start = indexes[found[0]];
        Best = Array.FindIndex(States, state => state.Old == 0);
    }

    public Shape Shape { get; }

    /// <summary>Masks over the places.</summary>
    public ulong[] Pools { get; }

    public State[] States { get; }

    public int Start { get; }

    /// <summary>The state with the fewest out.</summary>
    public int Best { get; }

    public int this[State state] => indexes[state];

    public static Lattice Of(Shape shape) => Known.GetOrAdd(shape, static shape => new(shape));

    public static State Failing(State state, ulong pool) =>
        state with
        {
            Out = state.Out | Bits.Lowest(pool & ~state.Out),
        };

    /// <param name="old">Whether the outage that ends is one of those that are open now.</param>
    public static State Returning(State state, ulong pool, bool old) =>
        new(state.Out ^ Bits.Highest(state.Out & pool), state.Old ^ (old ? Bits.Highest(state.Old & pool) : 0));

    /// <summary>The places that are out in a state while these have work. Work never mends a failure.</summary>
    public ulong OutIn(State state, ulong booked) => booked == 0 ? state.Out : booked | Spread(state.Out, ~booked);

    /// <param name="absorbs">Whether going down is the end.</param>
    public Moves MovesOf(ulong booked, bool absorbs) =>
        booked == 0 ? unbooked[absorbs ? 1 : 0] ??= NewMoves(booked, absorbs) : MovesWithWork(booked, absorbs);

    private Moves MovesWithWork(ulong booked, bool absorbs) =>
        moves.GetOrAdd((booked, absorbs), static (key, lattice) => lattice.NewMoves(key.Booked, key.Absorbs), this);

    private Moves NewMoves(ulong booked, bool absorbs)
    {
        Moves made = MoveFinder.Find(this, booked, absorbs);
        if (Interlocked.Add(ref knownMoves, made.Within.Length + made.Falls.Length) > MostMoves)
        {
            Interlocked.Exchange(ref knownMoves, 0);
            Known.Clear();
        }

        return made;
    }

    // As many of each pool as the set has, taken from its first members among those given.
    private ulong Spread(ulong set, ulong among) =>
        Pools.Aggregate(0UL, (spread, pool) => spread | Bits.Lowest(pool & among, Bits.Count(set & pool)));

    private IEnumerable<State> Neighbours(State state)
    {
        // A common cause may take more than it takes to bring the system down.
        bool canFail = !Shape.Structure.IsDown(state.Out) || (Shape.GoesOn && Shape.HasCommonCauses);
        foreach (ulong pool in Pools)
        {
            if (canFail && Failing(state, pool) is var next && (Shape.GoesOn || !Shape.Structure.IsDown(next.Out)))
            {
                yield return next;
            }

            if (Shape.IsRepaired && (state.Out & ~state.Old & pool) != 0)
            {
                yield return Returning(state, pool, old: false);
            }

            if ((state.Old & pool) != 0)
            {
                yield return Returning(state, pool, old: true);
            }
        }
    }
}
