namespace EsosStream.Statistics.Estimation;

/// <summary>A tally per component and level.</summary>
/// <remarks>
/// Levels count from 1, but indexes from 0. Wherever this assembly takes an index named <c>level</c>, it is the number
/// of components out: the level less one.
/// </remarks>
public sealed class TallyTable(int components, int levels)
{
    private readonly Tally[] cells = new Tally[components * levels];

    public int Components => components;

    public int Levels => levels;

    public long Failures => cells.Sum(cell => cell.Failures);

    public ref Tally this[int component, int level] => ref cells[(component * levels) + level];

    public ReadOnlySpan<Tally> Of(int component) => cells.AsSpan(component * levels, levels);

    /// <summary>The tallies of the pooled (SOS) model: one per level, summed over the components.</summary>
    public Tally[] Pooled()
    {
        var pooled = new Tally[levels];
        for (int cell = 0; cell < cells.Length; cell++)
        {
            pooled[cell % levels] += cells[cell];
        }

        return pooled;
    }

    /// <summary>A copy of the first few levels.</summary>
    internal TallyTable Copy(int firstLevels)
    {
        var copy = new TallyTable(components, firstLevels);
        for (int component = 0; component < components; component++)
        {
            Of(component)[..firstLevels].CopyTo(copy.cells.AsSpan(component * firstLevels));
        }

        return copy;
    }
}
