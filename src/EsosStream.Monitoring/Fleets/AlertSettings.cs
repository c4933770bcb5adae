namespace EsosStream.Monitoring.Fleets;

/// <summary>What the risk that alerts go by takes for granted.</summary>
public enum Assumption
{
    Nothing,
    Repairs,
}

/// <summary>What a system with every component in needs, beside its risk, to raise <c>SystemAtRisk</c>.</summary>
public enum AlertEvidence
{
    Bounds,
    None,
}

public sealed record AlertSettings
{
    public AlertEvidence Evidence { get; init; }

    /// <summary>An alert that fires a third time within this stays on until its condition has been over for as long.</summary>
    public TimeSpan Flapping { get; init; } = TimeSpan.FromMinutes(10);

    public Assumption Assume { get; init; }

    /// <summary>In time units; null is 72 hours.</summary>
    public double? Horizon { get; init; }

    public double Warning { get; init; } = 0.05;

    public double Critical { get; init; } = 0.2;

    /// <summary>How long, on the fleet's clock, a risk stays above a threshold before its alert fires.</summary>
    public TimeSpan For { get; init; }

    /// <summary>How long without an event or heartbeat before <c>FeedSilent</c> fires; null never fires it.</summary>
    public TimeSpan? Silence { get; init; }

    /// <summary>How long old events must have stopped arriving before the states they leave are judged.</summary>
    public TimeSpan Settle { get; init; } = TimeSpan.FromSeconds(3);

    /// <summary>Chooses the risk that alerts go by. Null is the one in which nothing comes back.</summary>
    /// <param name="withRepairs">Gives null if it is not known.</param>
    /// <param name="asPlanned">Gives null if it is not known, or no work bears on it.</param>
    internal T? GoBy<T>(Func<T?> withRepairs, Func<T?> asPlanned)
        where T : class => (Assume == Assumption.Repairs ? withRepairs() : null) ?? asPlanned();
}
