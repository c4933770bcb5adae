using Lanes = System.Runtime.Intrinsics.Vector512<double>;

namespace EsosStream.Statistics.Forecasting;

/// <summary>How often a standby was called on, and how often it failed to start.</summary>
internal readonly record struct CallCount(long Calls, long Failures);

/// <summary>Draws of the chance that a standby fails to start, from a beta posterior.</summary>
internal sealed class StartChances
{
    /// <summary>The prior is worth this many calls.</summary>
    public const int PriorCalls = 10;

    private const double PriorFailures = 0.5;

    private readonly double[] draws;
    private readonly double mean;

    /// <param name="stated">A median that is known beforehand, and how many failures to start that is worth.</param>
    public StartChances(CallCount count, (double Median, double Weight)? stated = null)
    {
        // The median of a gamma distribution is about a third below its mean.
        (double failures, double calls) = stated is var (median, weight)
            ? (weight + (1.0 / 3), (weight / median) + (2.0 / 3))
            : (PriorFailures, PriorCalls);
        double failed = count.Failures + failures;
        double started = count.Calls + calls - failed;
        var noise = new Noise(seed: 5);
        draws = [.. noise.Gammas(failed).Zip(noise.Gammas(started), (some, others) => some / (some + others))];
        mean = failed / (failed + started);
    }

    private StartChances(double chance) => (draws, mean) = ([.. Enumerable.Repeat(chance, Scaling.Draws)], chance);

    public static StartChances Never { get; } = Exactly(0);

    public static StartChances Exactly(double chance) => new(chance);

    public Lanes OfBlock(Multipliers multipliers, int block) => multipliers.Block(draws, block, mean);
}
