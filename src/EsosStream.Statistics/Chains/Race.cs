using EsosStream.Statistics.Forecasting;

namespace EsosStream.Statistics.Chains;

/// <summary>Follows which survivor is the first to fail, step by step, for a single draw.</summary>
internal sealed class Race(Survivors system, Multipliers typical)
{
    // By place, the multiplier times the pace.
    private readonly double[] speeds =
    [
        .. system.Components.Select((own, place) => system.FastestPace(place, 0) * typical[0, own, system.Lost]),
    ];
    private readonly double[] chances = new double[system.Count];
    private double intact = 1;

    /// <summary>The likeliest so far, and its share; null if none has had a chance.</summary>
    public (int Component, double Chance)? Leader =>
        chances.Index().MaxBy(survivor => survivor.Item) is (int best, > 0 and double chance)
            ? (system.Components[best], chance / chances.Sum())
            : null;

    /// <summary>A survivor's failures in a step, while no other has failed.</summary>
    public double Expected(Step step, int place) => Math.Min(Hazards.Certain, step.Hazards[place] * speeds[place]);

    /// <summary>Takes the step, and hands it on.</summary>
    public Step Through(Step step)
    {
        double total = 0;
        for (int place = 0; place < chances.Length; place++)
        {
            total += Expected(step, place);
        }

        double failing = intact * (1 - Math.Exp(-total));
        for (int place = 0; place < chances.Length && total > 0; place++)
        {
            chances[place] += failing * Expected(step, place) / total;
        }

        intact -= failing;
        return step;
    }
}
