namespace EsosStream.Formats.Accounts;

/// <summary>How many records became one thing, or became nothing for one reason.</summary>
/// <param name="What">What they became, in words.</param>
/// <param name="Records">How many they are.</param>
public sealed record RecordCount(string What, long Records);

/// <summary>A code, a tag or a value that was met, and what the mapping made of it.</summary>
/// <param name="Of">The field or the tags that had it.</param>
/// <param name="Value">The value as it was written.</param>
/// <param name="Meaning">What it was taken to mean.</param>
/// <param name="Count">How often it was met.</param>
public sealed record SeenValue(string Of, string Value, string Meaning, long Count);

/// <summary>What came of reading some files or a topic. Every record is counted under exactly one outcome.</summary>
/// <param name="Source">The files, or the topic.</param>
/// <param name="Records">How many records were read.</param>
/// <param name="Ignored">The records that became nothing, and were not rejected.</param>
/// <param name="Rejected">How many of them could not be read.</param>
public sealed record Account(string Source, long Records, long Ignored, long Rejected)
{
    /// <summary>How many rejections are spelled out.</summary>
    public const int Kept = 20;

    /// <summary>What the records became. These add up to all of them.</summary>
    public IReadOnlyList<RecordCount> Outcomes { get; init; } = [];

    /// <summary>The codes, tags and values that were met, each with its count and meaning.</summary>
    public IReadOnlyList<SeenValue> Values { get; init; } = [];

    /// <summary>The columns or fields of the first records that nothing reads.</summary>
    public IReadOnlyList<string> Unused { get; init; } = [];

    /// <summary>The keys of the mapping that never matched.</summary>
    public IReadOnlyList<string> Unmatched { get; init; } = [];

    /// <summary>What is implausible, each with its place.</summary>
    public IReadOnlyList<string> Warnings { get; init; } = [];

    /// <summary>What was assumed, for the user to check.</summary>
    public IReadOnlyList<string> Notes { get; init; } = [];

    /// <summary>The first rejections, each with its place and cause.</summary>
    public IReadOnlyList<string> Rejections { get; init; } = [];
}
