using EsosStream.Statistics.Simulation;
using MathNet.Numerics.Distributions;

namespace EsosStream.Monitoring.Simulation;

/// <summary>What makes a simulated fleet depart from the paper's model. Wear is the baseline's business.</summary>
/// <remarks>Times are in time units, from the start of the simulation.</remarks>
public sealed record TrueEffects
{
    /// <summary>The standard deviation of the systems' log factors.</summary>
    public double Spread { get; init; }

    /// <summary>What all hazards are multiplied by from <see cref="StepAt"/> on.</summary>
    public double Step { get; init; } = 1;

    public double StepAt { get; init; }

    /// <summary>The amplitude of a yearly sine wave in the log hazard.</summary>
    public double Season { get; init; }

    /// <summary>The mean time between the shocks that strike one system. Null is no shocks.</summary>
    public double? ShockTime { get; init; }

    /// <summary>The chance that a shock takes each component that is in.</summary>
    public double ShockChance { get; init; } = 0.7;

    /// <summary>The time over which a shock's failures are scattered. Null is a minute.</summary>
    public double? ShockLength { get; init; }

    /// <summary>The chance that a standby which is called on fails to start.</summary>
    public double FailsToStart { get; init; }

    /// <summary>Null for a fleet without readings and warnings.</summary>
    public TrueDefects? Defects { get; init; }

    public TrueRelapses? Relapses { get; init; }

    public TrueSpells? Spells { get; init; }

    public bool FollowsDate => Step != 1 || Season != 0 || Relapses is not null || Spells is not null;

    /// <summary>The most that <see cref="AtDate"/> can be.</summary>
    internal double Peak => Math.Max(1, Step) * Math.Exp(Season);

    // An effect that is absent draws nothing, so that it leaves the events of every seed as they are.
    internal double DrawFactor(ref SplitMix random) =>
        Spread > 0 ? Math.Exp(Normal.InvCDF(0, Spread, random.NextUniform())) : 1;

    internal double AtDate(double time, double year) =>
        (time < StepAt ? 1 : Step) * Math.Exp(Season * Math.Sin(2 * Math.PI * time / year));
}
