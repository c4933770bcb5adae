namespace EsosStream.Statistics.Repairs;

/// <summary>A part is replaced when it fails or reaches an age (Barlow and Proschan, 1965).</summary>
/// <param name="Cost">
/// In the long run, for each time unit of running; likewise if it always runs until it fails.
/// </param>
internal sealed record AgeReplacement(double Age, double Cost, double CostToFailure)
{
    private const double LeastSaving = 0.01;

    /// <summary>Null if no age is worth it.</summary>
    /// <param name="life">A new part's hazard over ever longer steps, until it has surely failed.</param>
    public static AgeReplacement? Best(
        IEnumerable<(double Duration, double Hazard)> life,
        double planned,
        double failure
    )
    {
        const int Slices = 8;
        (double age, double running, double intact) = (0, 0, 1);
        (double Age, double Cost) best = (0, double.PositiveInfinity);
        foreach (
            (double duration, double hazard) in life.SelectMany(step =>
                Enumerable.Repeat((step.Duration / Slices, step.Hazard / Slices), Slices)
            )
        )
        {
            running += duration * intact * Math.Exp(-hazard / 2);
            intact *= Math.Exp(-hazard);
            age += duration;
            double cost = ((planned * intact) + (failure * (1 - intact))) / running;
            best = cost < best.Cost ? (age, cost) : best;
            if (intact < 1e-9)
            {
                return best.Cost < (1 - LeastSaving) * cost ? new(best.Age, best.Cost, cost) : null;
            }
        }

        return null;
    }
}
