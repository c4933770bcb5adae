namespace EsosStream.Monitoring.Forecasts;

public enum DriverKind
{
    Reading,
    Warning,

    /// <summary>How often the system, or this part of it, has failed before.</summary>
    Record,

    /// <summary>A repair, planned work or failures of late.</summary>
    Recent,
}

/// <summary>Something that raises a system's hazards above those of a typical one in the same state.</summary>
/// <param name="Name">That of the reading, the code of the warning, <c>record</c> or <c>recent</c>.</param>
/// <param name="Component">Null if it bears on all of them.</param>
/// <param name="Ratio">How many times it raises the hazard over the horizon.</param>
public sealed record Driver(string Name, string? Component, double Ratio)
{
    /// <summary>A smaller ratio is not worth a word.</summary>
    internal const double Least = 1.2;

    /// <summary>Whether it is a reading, a warning, the system's long record or recent trouble.</summary>
    public required DriverKind Kind { get; init; }

    /// <summary>The same as a clause, such as "p2's vibration is 2.1 times its usual".</summary>
    public required string Summary { get; init; }
}
