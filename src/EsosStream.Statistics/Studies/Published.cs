namespace EsosStream.Statistics.Studies;

/// <summary>
/// The figures printed by Pesch, Polpo, Cripps and Cramer, each from 10,000 replicates of 3-out-of-4 systems.
/// </summary>
internal static class Published
{
    /// <summary>Table 3, by number of systems and level. The table prints no share where it is 100%.</summary>
    public static (int Systems, Spread[] Unrestricted, Spread[] Restricted)[] Table3 { get; } =
    [
        (
            5,
            [new(0.8361, 2.97, 2.33), new(0.8194, 5.01, 14.90), new(0.7316, 11.87, 104.53)],
            Levels(0.4462, 2.06, 1.19, 3.33, 2.52, 15.59, 132.32)
        ),
        (
            10,
            [new(0.9749, 2.27, 1.31), new(0.9656, 3.08, 2.13), new(0.9314, 4.79, 29.31)],
            Levels(0.8728, 1.90, 0.94, 2.82, 1.41, 5.28, 30.23)
        ),
        (
            25,
            [new(1, 2.08, 0.77), new(0.9998, 2.66, 1.07), new(0.9986, 3.07, 1.47)],
            Levels(0.9984, 1.93, 0.61, 2.59, 0.76, 3.39, 1.37)
        ),
        (50, Levels(1, 2.04, 0.53, 2.58, 0.70, 2.90, 0.91), Levels(1, 1.96, 0.45, 2.52, 0.52, 3.08, 0.79)),
    ];

    /// <summary>Table 4, by the factor p between levels and the number of systems.</summary>
    public static (double Factor, int Systems, Spread[] Restricted)[] Table4 { get; } =
    [
        (1, 5, Levels(0.3814, 1.07, 0.64, 1.49, 1.01, 4.70, 53.84)),
        (1, 10, Levels(0.8301, 0.88, 0.43, 1.14, 0.55, 1.65, 2.65)),
        (1, 25, Levels(0.9980, 0.88, 0.28, 1.04, 0.29, 1.24, 0.42)),
        (1, 50, Levels(1, 0.91, 0.20, 1.02, 0.20, 1.14, 0.25)),
        (1.5, 5, Levels(0.3744, 1.26, 0.75, 2.28, 1.60, 10.40, 69.93)),
        (1.5, 10, Levels(0.8345, 1.02, 0.54, 1.73, 0.90, 3.37, 5.08)),
        (1.5, 25, Levels(0.9971, 0.99, 0.37, 1.57, 0.53, 2.54, 1.01)),
        (1.5, 50, Levels(1, 1.00, 0.27, 1.54, 0.39, 2.37, 0.65)),
        (2, 5, Levels(0.3832, 1.34, 0.85, 3.14, 2.46, 18.18, 127.66)),
        (2, 10, Levels(0.8351, 1.08, 0.61, 2.35, 1.32, 5.95, 11.87)),
        (2, 25, Levels(0.9981, 1.02, 0.40, 2.11, 0.80, 4.43, 1.90)),
        (2, 50, Levels(1, 1.02, 0.29, 2.05, 0.57, 4.19, 1.20)),
    ];

    /// <summary>Table 5, by the factor between components and the number of systems.</summary>
    public static (double Factor, int Systems, double Exists)[] Table5 { get; } =
    [
        (1, 5, 0.3820),
        (1, 10, 0.8334),
        (1, 25, 0.9981),
        (1.5, 5, 0.3572),
        (1.5, 10, 0.7629),
        (1.5, 25, 0.9838),
        (2, 5, 0.3068),
        (2, 10, 0.6507),
        (2, 25, 0.9259),
    ];

    private static Spread[] Levels(double exists, params double[] meansAndDeviations) =>
        [.. meansAndDeviations.Chunk(2).Select(level => new Spread(exists, level[0], level[1]))];
}
