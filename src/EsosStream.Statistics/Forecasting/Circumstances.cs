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

    /// <summary>A single draw, without doubt and without <see cref="Wear"/>.</summary>
    Scaling Typical { get; }

    /// <summary>For the mean risk. Null leaves the multipliers as they are.</summary>
    Scaling? Likely(double horizon);

    /// <summary>
    /// For its bounds, with room for effects that the data have not shown. Null is the same as likely.
    /// </summary>
    Scaling? Possible(double horizon);

    /// <summary>The factor on a component's baseline at an age.</summary>
    double Wear(int component, double age);
}
