namespace EsosStream.Monitoring.Analysis;

/// <summary>
/// How much a fleet's record held at one moment. It shows how far a model or a fit has fallen behind.
/// </summary>
/// <param name="Failures">Those that are counted. Among many events, a few failures can still move every risk.</param>
public readonly record struct Evidence(long Events, long Failures)
{
    /// <summary>Whether either count has moved by more than this share since the earlier moment.</summary>
    public bool HasMovedSince(Evidence earlier, double share) =>
        Math.Abs(Events - earlier.Events) > share * earlier.Events
        || Math.Abs(Failures - earlier.Failures) > share * earlier.Failures;
}
