using System.Numerics;

namespace EsosStream.Statistics.Forecasting;

/// <summary>What each component can carry, and how much of their sum the demand leaves over.</summary>
/// <param name="Sizes">By component, with 0 for one that the system does not have.</param>
internal sealed record Capacities(double[] Sizes, double Spare)
{
    // Sizes of 0.1 and 0.7 meet a demand of 0.8, though as doubles they fall short.
    private const double Rounding = 1e-12;

    public static Capacities Meeting(double[] sizes, double demand) =>
        new(sizes, (sizes.Sum() * (1 + Rounding)) - demand);

    public double Sum(ulong set)
    {
        double sum = 0;
        for (ulong rest = set; rest != 0; rest &= rest - 1)
        {
            sum += Sizes[BitOperations.TrailingZeroCount(rest)];
        }

        return sum;
    }

    /// <summary>How many of these can be out at once with the demand met; -1 if it never is.</summary>
    public int MostOut(ulong among)
    {
        double left = Spare;
        return left < 0 ? -1 : SizesOf(among).Order().TakeWhile(size => (left -= size) >= 0).Count();
    }

    /// <summary>How many of these must go out to take the system down, or come back to bring it up.</summary>
    public int FewestToChange(ulong outMask, ulong among, bool toDown)
    {
        double left = Spare - Sum(outMask);
        int count = 0;
        foreach (double size in SizesOf(among).OrderDescending().TakeWhile(_ => left < 0 != toDown))
        {
            left += toDown ? -size : size;
            count++;
        }

        return count;
    }

    public bool Equals(Capacities? other) => Spare == other?.Spare && Sizes.SequenceEqual(other.Sizes);

    public override int GetHashCode() => HashCode.Combine(Spare, Sizes.Sum());

    private IEnumerable<double> SizesOf(ulong set) => Sizes.Where((size, index) => size > 0 && Bits.Has(set, index));
}
