using Lanes = System.Runtime.Intrinsics.Vector512<double>;
using Vector = System.Runtime.Intrinsics.Vector512;

namespace EsosStream.Statistics.Forecasting;

/// <summary>The outages that began with a failure at one level.</summary>
/// <param name="Time">For which systems ran at this level, in time units.</param>
/// <param name="Lone">Those that brought no other failure with them.</param>
/// <param name="Spreading">Those that did.</param>
/// <param name="Failures">All that are counted at this level, those that were brought included.</param>
internal record struct LevelOutages(double Time, long Lone, long Spreading, long Failures);

/// <summary>How a fleet's failures have come together.</summary>
/// <param name="Taken">The components that spreading outages took beyond their first two.</param>
/// <param name="Spared">Those that they left.</param>
internal sealed record CommonCauseRecord(LevelOutages[] Levels, long Taken, long Spared);

/// <summary>Draws of how often two or more components fail at once, and how many.</summary>
/// <remarks>
/// A storm strikes good and bad systems alike, while a failure that knocks out its neighbour comes as often as failures
/// do. The draws range from the one to the other.
/// </remarks>
internal sealed class CommonCauses
{
    // A level with few outages borrows this many from the fleet as a whole.
    private const double Borrowed = 2;

    public CommonCauses(CommonCauseRecord record)
    {
        var noise = new Noise(seed: 2);
        LevelOutages[] levels = record.Levels;
        double spreading = levels.Sum(level => level.Spreading);
        double lone = levels.Sum(level => level.Lone) + 0.5;
        double outages = lone + spreading;
        double rate = spreading / levels.Sum(level => level.Time);
        double loneShare = lone / (levels.Sum(level => level.Failures) + 0.5);

        double Spreading(LevelOutages level) => level.Spreading + (Borrowed * spreading / outages);
        double Lone(LevelOutages level) => level.Lone + (Borrowed * lone / outages);

        LoneShares = Array.ConvertAll(levels, level =>
            (level.Lone + (Borrowed * loneShare)) / (level.Failures + Borrowed)
        );
        LoneVariances = Array.ConvertAll(levels, level =>
            Math.Max(0, (1 / (level.Lone + 1.0)) - (1 / (level.Failures + 1.0)))
        );
        Odds = Array.ConvertAll(levels, level => Spreading(level) / Lone(level));
        Rates = Array.ConvertAll(levels, level => (level.Spreading + Borrowed) / (level.Time + (Borrowed / rate)));
        Errors = Array.ConvertAll(levels, level =>
            Noise.ToRatios(
                noise.Normals(Math.Sqrt(Math.Log(1 + (1 / Math.Min(spreading, level.Spreading + Borrowed))))),
                1
            )
        );
        Following = Array.ConvertAll(noise.Uniforms(), share => Math.Clamp((1.5 * share) - 0.25, 0, 1));

        (double taken, double spared) = (record.Taken + 0.5, record.Spared + 0.5);
        TypicalReach = taken / (taken + spared);
        double[] odds = Noise.ToRatios(noise.Normals(Math.Sqrt((1 / taken) + (1 / spared))), taken / spared);
        Reaches = Array.ConvertAll(odds, ratio => ratio / (1 + ratio));
    }

    /// <summary>By level, the share of the counted failures that came alone.</summary>
    public double[] LoneShares { get; }

    /// <summary>By level, how much less is known of the log rate of those than of all failures.</summary>
    public double[] LoneVariances { get; }

    /// <summary>By level, the common causes for each lone failure.</summary>
    public double[] Odds { get; }

    /// <summary>By level, a system's common causes in a time unit.</summary>
    public double[] Rates { get; }

    /// <summary>By level and draw, a factor on both.</summary>
    public double[][] Errors { get; }

    /// <summary>By draw, from 0 if they go by <see cref="Rates"/> to 1 if they go by <see cref="Odds"/>.</summary>
    public double[] Following { get; }

    /// <summary>By draw, the chance that a common cause takes each component beyond its first two.</summary>
    public double[] Reaches { get; }

    public double TypicalReach { get; }

    /// <summary>
    /// For a block of draws, the common causes at a level over a time in which so many lone failures are expected.
    /// </summary>
    public Lanes Expected(int level, int block, Lanes lone, double time)
    {
        const double Tiny = 1e-300;
        Lanes byOdds = Vector.Log(Vector.Max(lone * Odds[level], Vector.Create(Tiny)));
        Lanes byRate = Vector.Create(Math.Log(Math.Max(Rates[level] * time, Tiny)));
        return Vector.Exp(Vector.Lerp(byRate, byOdds, BlockOf(Following, block))) * BlockOf(Errors[level], block);
    }

    private static Lanes BlockOf(double[] draws, int block) =>
        Vector.Create<double>(draws.AsSpan(block * Multipliers.Lanes % draws.Length));
}
