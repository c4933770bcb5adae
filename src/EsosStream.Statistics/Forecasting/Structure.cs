using System.Numerics;

namespace EsosStream.Statistics.Forecasting;

/// <summary>Which sets of components out take a system down. A set is a mask, and more out is never better.</summary>
internal readonly record struct Structure(int FailsAt)
{
    /// <summary>The most that can be out while it is up.</summary>
    public int MostOut => FailsAt - 1;

    public bool IsDown(ulong outMask) => BitOperations.PopCount(outMask) >= FailsAt;

    /// <summary>The fewest further failures that take it down; 0 when it is.</summary>
    public int FailuresToGo(ulong outMask) => Math.Max(0, FailsAt - BitOperations.PopCount(outMask));

    /// <summary>The fewest repairs that bring it up; 0 when it is.</summary>
    public int RepairsNeeded(ulong outMask) => Math.Max(0, BitOperations.PopCount(outMask) - MostOut);

    /// <summary>That of the others, numbered by their place among themselves, if these stay out.</summary>
    public Structure Without(ulong lost) => new(FailsAt - BitOperations.PopCount(lost));
}
