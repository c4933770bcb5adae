namespace EsosStream.Formats.Accounts;

/// <summary>What a record became, unless that was an event.</summary>
internal enum Fate
{
    Retraction,
    Samples,
    SystemHistory,

    // From here on, it became nothing.
    Filtered,
    IgnoredCode,
    UnknownTag,
    BadQuality,
    NoTagOrType,
    Empty,
}

internal static class Fates
{
    public static bool IsNothing(this Fate fate) => fate >= Fate.Filtered;

    public static string Describe(this Fate fate) =>
        fate switch
        {
            Fate.Retraction => "retractions",
            Fate.Samples => "samples",
            Fate.SystemHistory => "systems, each with its failures",
            Fate.Filtered => "nothing: input.where leaves them out",
            Fate.IgnoredCode => "nothing: their code or value means 'ignore'",
            Fate.UnknownTag => "nothing: their tag is not one of the fleet's",
            Fate.BadQuality => "nothing: their quality is bad, or their value is missing",
            Fate.NoTagOrType => "nothing: they have neither a tag nor a type",
            _ => "nothing: they are empty, or repeat a delete",
        };
}
