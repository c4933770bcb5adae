namespace EsosStream.Formats;

/// <summary>The limits of docs/events.md.</summary>
public static class Limits
{
    public const int MessageBytes = 16 << 20;

    /// <summary>
    /// At three bytes a character, a fleet's, a system's and a component's name fit one PostgreSQL index key.
    /// </summary>
    public const int NameLength = 256;

    /// <summary>How much of a Kafka key a mapping sees.</summary>
    internal const int KeyBytes = 2048;

    internal const int Depth = 64;

    /// <summary>Past this, one message's bad records are reported together.</summary>
    internal const int RejectionsPerMessage = 10_000;

    /// <summary>One JSON value, or one table row, in a file.</summary>
    internal const int RecordBytes = 64 << 20;

    internal const int FleetFileBytes = 16 << 20;
}
