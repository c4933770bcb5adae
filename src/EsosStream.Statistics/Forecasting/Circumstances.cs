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
    CommonCauses? CommonCauses { get; }

    /// <summary>A single draw, without errors and without <see cref="Factor"/>.</summary>
    Scaling Typical { get; }

    /// <summary>Whether <see cref="Factor"/> changes with age or time.</summary>
    bool Varies { get; }

    /// <summary>The system's own factors, with the errors of those and of <see cref="Factor"/>.</summary>
    /// <param name="ages">By component, where the error of a curve over age is read; empty for the usual ages.</param>
    Scaling Draws(IReadOnlyList<double> ages, double horizon);

    /// <summary>The mean factor on a component's baseline over a step. No draw holds it.</summary>
    /// <param name="age">At the start of the step, which lies <paramref name="ahead"/>.</param>
    /// <param name="pace">How fast it ages meanwhile.</param>
    double Factor(int component, double age, double ahead, double duration, double pace);
}
