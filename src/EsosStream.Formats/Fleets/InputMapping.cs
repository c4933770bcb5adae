namespace EsosStream.Formats.Fleets;

/// <summary>What to do with a local time that a clock change repeats or skips.</summary>
public enum ClockChange
{
    Reject,
    Earlier,
    Later,
}

/// <summary>A fleet's <c>input</c>: how its producers and exports name things.</summary>
public sealed record InputMapping
{
    public static InputMapping None { get; } = new();

    /// <summary>From a field's standard name to a column or a dotted JSON path.</summary>
    public IReadOnlyDictionary<string, string> Fields { get; init; } = new Dictionary<string, string>();

    /// <summary>From a code to an event type, or to <c>ignore</c>.</summary>
    public IReadOnlyDictionary<string, string> Types { get; init; } = new Dictionary<string, string>();

    /// <summary>The type of records that give none.</summary>
    public string? Type { get; init; }

    public string? TimeFormat { get; init; }

    public ClockChange ClockChange { get; init; }

    /// <summary>Kafka topics whose records belong to this fleet unless they name another.</summary>
    public IReadOnlyList<string> Topics { get; init; } = [];
}
