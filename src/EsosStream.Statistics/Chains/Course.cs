using EsosStream.Statistics.Forecasting;
using Lanes = System.Runtime.Intrinsics.Vector512<double>;
using Vector = System.Runtime.Intrinsics.Vector512;

namespace EsosStream.Statistics.Chains;

/// <summary>A system's chance of being down in one interval: at its start, at its end and on average.</summary>
/// <param name="Old">The part of <paramref name="Mean"/> in which an outage that is open now still lasts.</param>
/// <param name="Falls">How often it is expected to go down, beyond what the rise of its chance already tells.</param>
internal record struct Leg(Lanes Start, Lanes End, Lanes Mean, Lanes Old, Lanes Falls);

/// <summary>All that a site needs to know of a member: a leg for each interval and each block of draws.</summary>
internal sealed class Course(Leg[][] legs)
{
    public static Course AlwaysDown { get; } =
        new([
            [new(Lanes.One, Lanes.One, Lanes.One, Lanes.Zero, Lanes.Zero)],
        ]);

    /// <summary>By draw, its chance of being down at the end.</summary>
    /// <param name="shift">As in <see cref="At"/>.</param>
    public double[] AtEnd(int shift)
    {
        double[] chances = new double[Scaling.Draws];
        for (int block = 0; block < Scaling.Draws / Multipliers.Lanes; block++)
        {
            Vector.CopyTo(At(legs.Length - 1, block, shift).End, chances, block * Multipliers.Lanes);
        }

        return chances;
    }

    /// <param name="shift">Draws come in no order, so those of two fleets are independent if they are shifted apart.</param>
    public ref readonly Leg At(int interval, int block, int shift)
    {
        Leg[] blocks = legs[Math.Min(interval, legs.Length - 1)];
        return ref blocks[(block + shift) % blocks.Length];
    }
}

/// <summary>What a site asks of a member's chain.</summary>
/// <param name="Cuts">Rising times from 0, between which the intervals lie.</param>
/// <param name="CountsFalls">False where nothing comes back by chance, and so the chance of being down tells all.</param>
/// <param name="OnlyFirstFall">Whether its first fall takes the site down, so that it would be wrong to count more.</param>
internal readonly record struct CourseRequest(double[] Cuts, bool CountsFalls, bool OnlyFirstFall)
{
    /// <summary>For what only stands by: whether the site depends on it from now on.</summary>
    public bool IsCalledNow { get; init; }

    /// <summary>The rate at which a later call on it ends.</summary>
    public double CallsEnd { get; init; }
}
