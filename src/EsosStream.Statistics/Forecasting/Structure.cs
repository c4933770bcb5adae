using System.Numerics;

namespace EsosStream.Statistics.Forecasting;

/// <summary>Which sets of components out take a system down. A set is a mask, and more out is never better.</summary>
/// <param name="FailsAt">So many out take it down, whichever they are.</param>
/// <param name="Capacities">Null if each component counts for as much as any other.</param>
internal readonly record struct Structure(int FailsAt, Capacities? Capacities = null)
{
    /// <summary>The most that can be out while it is up.</summary>
    public int MostOut => FailsAt - 1;

    /// <summary>How much can be out while it is up, in the unit of <see cref="SizeOf"/>.</summary>
    public double Spare => Capacities?.Spare ?? MostOut;

    public static Structure Of(Capacities capacities) => new(capacities.MostOut(among: ulong.MaxValue) + 1, capacities);

    /// <summary>It cannot tell two components of one size apart.</summary>
    public double SizeOf(int component) => Capacities?.Sizes[component] ?? 1;

    public bool IsDown(ulong outMask) => (Capacities?.Sum(outMask) ?? BitOperations.PopCount(outMask)) > Spare;

    /// <summary>The fewest further failures that take it down; 0 when it is.</summary>
    public int FailuresToGo(ulong outMask) =>
        Capacities?.FewestToChange(outMask, among: ~outMask, toDown: true)
        ?? Math.Max(0, FailsAt - BitOperations.PopCount(outMask));

    /// <summary>The fewest repairs that bring it up; 0 when it is.</summary>
    public int RepairsNeeded(ulong outMask) =>
        Capacities?.FewestToChange(outMask, among: outMask, toDown: false)
        ?? Math.Max(0, BitOperations.PopCount(outMask) - MostOut);

    /// <summary>The most others that can be out while it is up and this one is in.</summary>
    public int MostOutBeside(int component) => Capacities?.MostOut(among: ~Bits.One(component)) ?? MostOut;

    /// <summary>That of the others, numbered by their place among themselves, if these stay out.</summary>
    public Structure Without(ulong lost, int[] others) =>
        Capacities is { } all
            ? Of(new(Array.ConvertAll(others, other => all.Sizes[other]), all.Spare - all.Sum(lost)))
            : new(FailsAt - BitOperations.PopCount(lost));
}
