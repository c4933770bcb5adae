using EsosStream.Statistics.Effects;

namespace EsosStream.Monitoring.Effects;

/// <summary>
/// As many systems of one kind as fit in a budget of cells. They are chosen by a hash of their names, so the order in
/// which they are offered changes nothing.
/// </summary>
internal sealed class Stratum(int budget)
{
    private const int FewestSystems = 30;

    // A system costs the fit about as much as this many cells, however few it has.
    private const int CostOfSystem = 40;

    private static readonly Comparer<Ticket> LastFirst = Comparer<Ticket>.Create((left, right) => Compare(right, left));

    private readonly PriorityQueue<SystemCells, Ticket> kept = new(LastFirst);
    private Ticket? firstDropped;
    private long offered;
    private long cost;

    public bool IsWhole => firstDropped is null;

    /// <summary>How many systems each one that is kept stands for.</summary>
    public double Weight => IsWhole ? 1 : (double)offered / kept.Count;

    /// <summary>In an order that depends only on their names.</summary>
    public IEnumerable<(string Name, SystemCells Cells)> Systems =>
        kept
            .UnorderedItems.OrderBy(item => item.Priority, LastFirst)
            .Select(item => (item.Priority.Name, item.Element));

    /// <param name="cellsOf">Is called only if the system may be kept. The cells are copied.</param>
    public void Offer(string name, Func<SystemCells> cellsOf)
    {
        offered++;
        var ticket = new Ticket(HashOf(name), name);
        if (firstDropped is { } limit && Compare(ticket, limit) > 0)
        {
            return;
        }

        SystemCells cells = cellsOf();
        kept.Enqueue(new(cells.Bands.ToArray(), cells.Tallies.ToArray()), ticket);
        cost += cells.Count + CostOfSystem;
        while (cost > budget && kept.Count > FewestSystems && kept.TryDequeue(out SystemCells dropped, out Ticket last))
        {
            cost -= dropped.Count + CostOfSystem;
            firstDropped = last;
        }
    }

    private static int Compare(Ticket left, Ticket right) =>
        left.Hash != right.Hash ? left.Hash.CompareTo(right.Hash) : string.CompareOrdinal(left.Name, right.Name);

    // The runtime's own hash of a string differs from one process to the next.
    private static ulong HashOf(string name)
    {
        ulong hash = 0;
        foreach (char letter in name)
        {
            hash = new Statistics.Simulation.SplitMix((long)hash, letter).NextBits();
        }

        return hash;
    }

    private readonly record struct Ticket(ulong Hash, string Name);
}
