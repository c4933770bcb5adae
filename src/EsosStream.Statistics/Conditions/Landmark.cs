namespace EsosStream.Statistics.Conditions;

/// <summary>The bands of lead time, in horizons. Beyond the last, signals are taken to tell nothing.</summary>
internal static class LeadBands
{
    /// <summary>How many of them make up the horizon.</summary>
    public const int InHorizon = 3;

    public static IReadOnlyList<double> Edges { get; } = [0, 1.0 / 6, 0.5, 1, 2, 4, 8];

    public static int Count => Edges.Count - 1;

    public static double Width(int band) => Edges[band + 1] - Edges[band];
}

/// <summary>What was known of one part at one moment, and what came of it (van Houwelingen's landmarking).</summary>
/// <param name="Fold">For cross-validation. The landmarks that share an outcome share a fold.</param>
/// <param name="Weight">The time that it stands for, in horizons.</param>
/// <param name="Expected">By band, the failures that the rest of the model expects until the part's life ends.</param>
/// <param name="FailedIn">The band of its failure, if any.</param>
/// <param name="Features">NaN where one is not known.</param>
internal sealed record Landmark(
    int Component,
    int Fold,
    double Weight,
    double[] Expected,
    int? FailedIn,
    float[] Features
)
{
    public const int Folds = 5;

    public Count InHorizon { get; } =
        new(FailedIn < LeadBands.InHorizon ? Weight : 0, Weight * Expected.Take(LeadBands.InHorizon).Sum());

    /// <summary>Weighted so that each failure counts once, however many landmarks see it.</summary>
    public Count In(int band) => new Count(FailedIn == band ? 1 : 0, Expected[band]) * (Weight / LeadBands.Width(band));
}

/// <summary>Failures, and those that were expected.</summary>
internal readonly record struct Count(double Failures, double Expected)
{
    public static Count operator +(Count left, Count right) =>
        new(left.Failures + right.Failures, left.Expected + right.Expected);

    public static Count operator *(Count count, double factor) => new(count.Failures * factor, count.Expected * factor);

    public static Count Sum(IEnumerable<Count> counts) => counts.Aggregate(default(Count), (sum, next) => sum + next);
}

/// <summary>One number that is worked out from a signal, such as its recent mean.</summary>
/// <param name="Signal">Null for one that only puts the signals in context.</param>
/// <param name="HasSteps">Whether its curve is level but for sudden steps, and not smooth.</param>
internal readonly record struct Feature(int? Signal, bool HasSteps = false);
