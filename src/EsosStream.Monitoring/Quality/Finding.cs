namespace EsosStream.Monitoring.Quality;

/// <summary>Something in a fleet's events that will mislead its estimates.</summary>
/// <param name="Kind">A stable name, such as <c>missingRepairs</c>.</param>
/// <param name="Count">How many failures or systems show it.</param>
/// <param name="Total">How many there are in all.</param>
/// <param name="Summary">What was seen, and how it misleads.</param>
/// <param name="Remedy">How to mend it.</param>
public sealed record Finding(string Kind, long Count, long Total, string Summary, string Remedy);
