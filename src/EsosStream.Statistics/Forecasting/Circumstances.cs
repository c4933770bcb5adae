namespace EsosStream.Statistics.Forecasting;

/// <summary>Factors on the multipliers, for each of a set of draws.</summary>
/// <param name="ByLevel">By the number of components out.</param>
internal sealed record Scaling(double[][] ByComponent, double[][] ByLevel)
{
    public const int Draws = 256;
}

/// <summary>What sets one system, as it is now, apart from the average behind the tallies.</summary>
internal interface ICircumstances
{
    /// <summary>Null if failures come one at a time.</summary>
    Jumps? Jumps { get; }

    /// <summary>A single draw, without doubt and without <see cref="Factor"/>.</summary>
    Scaling Typical { get; }

    /// <summary>For the mean risk. Null leaves the multipliers as they are.</summary>
    Scaling? Likely(IReadOnlyList<double> ages, double horizon);

    /// <summary>
    /// For its bounds, with room for effects that the data have not shown. Null is the same as likely.
    /// </summary>
    Scaling? Possible(IReadOnlyList<double> ages, double horizon);

    /// <summary>Whether <see cref="Factor"/> changes with age or time.</summary>
    bool Varies { get; }

    /// <summary>The mean factor on a component's baseline over a step. No draw holds it.</summary>
    /// <param name="age">At the start of the step, which lies <paramref name="ahead"/>.</param>
    /// <param name="pace">How fast it ages meanwhile.</param>
    double Factor(int component, double age, double ahead, double duration, double pace);
}
