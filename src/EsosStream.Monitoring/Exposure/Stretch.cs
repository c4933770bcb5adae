using System.Runtime.CompilerServices;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Time;
using EsosStream.Statistics.Baselines;

namespace EsosStream.Monitoring.Exposure;

/// <summary>A time for which one component was exposed, and nothing happened to its system.</summary>
/// <param name="OutCount">How many other components were out.</param>
/// <param name="StartAge">Zero unless the fleet is ageing.</param>
/// <param name="Pace">Above 0, and 1 for a component that runs all the time.</param>
internal readonly record struct Stretch(
    Fleet Fleet,
    Baseline Baseline,
    int Component,
    int OutCount,
    Instant Start,
    Duration StartAge,
    Duration Length,
    double Pace
)
{
    // Keeps sums finite when a baseline overflows: one infinity could never be taken out again.
    private const double LargestExposure = 1e280;

    /// <summary>How much older the component gets.</summary>
    public Duration Ageing => Length * Pace;

    /// <summary>The component's age at the start, in time units.</summary>
    public double FromAge => Fleet.InUnits(StartAge);

    /// <summary>The component's age at the end, in time units.</summary>
    public double ToAge => Fleet.InUnits(StartAge + Ageing);

    /// <summary>The gain in the baseline's cumulative hazard.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Exposure() => Capped(Baseline.Over(FromAge, Fleet.InUnits(Ageing)));

    /// <summary>The part between two offsets from the start.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Stretch Part(Duration from, Duration to) =>
        this with
        {
            Start = Start + from,
            StartAge = StartAge + (from * Pace),
            Length = to - from,
        };

    /// <summary>Unlike <c>Math.Min</c>, this also caps the NaN of an overflow.</summary>
    public static double Capped(double exposure) => exposure < LargestExposure ? exposure : LargestExposure;
}
