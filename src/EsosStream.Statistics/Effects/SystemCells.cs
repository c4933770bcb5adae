using EsosStream.Statistics.Estimation;

namespace EsosStream.Statistics.Effects;

/// <summary>
/// All that the model needs of one system. A cell is its failures and exposure for one component, at one level, and in
/// one band of each effect.
/// </summary>
/// <param name="Bands">Those of each cell in turn, in the order of <see cref="Terms.All"/>.</param>
/// <param name="Tallies">By cell.</param>
internal readonly record struct SystemCells(ReadOnlyMemory<ushort> Bands, ReadOnlyMemory<Tally> Tallies)
{
    /// <summary>Among the bands of all covariates, end to end.</summary>
    public Weighted[] Covariates { get; init; } = [];

    /// <summary>How many systems it stands for, in a sample that takes some kinds more often.</summary>
    public double Weight { get; init; } = 1;

    public int Count => Tallies.Length;

    public Enumerator GetEnumerator() => new(Bands.Span, Tallies.Span);

    public readonly ref struct Cell(ReadOnlySpan<ushort> bands, Tally tally)
    {
        public ReadOnlySpan<ushort> Bands { get; } = bands;

        public Tally Tally { get; } = tally;

        public int Component => Bands[Terms.Component];

        public int Level => Bands[Terms.Level];
    }

    public ref struct Enumerator(ReadOnlySpan<ushort> bands, ReadOnlySpan<Tally> tallies)
    {
        private readonly ReadOnlySpan<ushort> bands = bands;
        private readonly ReadOnlySpan<Tally> tallies = tallies;
        private readonly int width = bands.Length / Math.Max(1, tallies.Length);
        private int index = -1;

        public readonly Cell Current => new(bands.Slice(index * width, width), tallies[index]);

        public bool MoveNext() => ++index < tallies.Length;
    }
}

/// <summary>A system's failures, and those that a typical system with its covariates would have had.</summary>
internal readonly record struct SystemCount(long Observed, double Expected)
{
    public static SystemCount operator +(SystemCount left, SystemCount right) =>
        new(left.Observed + right.Observed, left.Expected + right.Expected);
}
