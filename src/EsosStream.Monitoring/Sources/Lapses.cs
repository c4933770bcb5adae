using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Quality;
using EsosStream.Monitoring.Reports;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;

namespace EsosStream.Monitoring.Sources;

public enum LapseCause
{
    Silent,
    Bad,
}

/// <summary>A tag that no longer tells its system's state.</summary>
/// <param name="Tag">Null for a listed system from which nothing has come.</param>
/// <param name="Since">Its last good sample, if it has had one.</param>
public sealed record Lapse(string System, string? Tag, LapseCause Cause, Instant? Since);

/// <summary>A fleet's lapses at one time, and what they do to its reports.</summary>
public sealed class Lapses(Fleet fleet, IEnumerable<Lapse> lapses)
{
    private const int MostNamed = 3;

    private readonly ILookup<string, Lapse> bySystem = lapses
        .OrderBy(lapse => lapse.System, StringComparer.Ordinal)
        .ThenBy(lapse => lapse.Tag, StringComparer.Ordinal)
        .ToLookup(lapse => lapse.System);

    public string[] Systems => [.. bySystem.Select(system => system.Key)];

    /// <summary>What is known to be out is worth more than a doubt, so only a healthy system becomes unknown.</summary>
    public SystemReport Apply(SystemReport report) =>
        bySystem.Contains(report.System) && report.State != Condition.Stopped
            ? report with
            {
                State = report.State == Condition.Healthy ? Condition.Unknown : report.State,
                Doubts = [.. bySystem[report.System].Select(Describe)],
            }
            : report;

    /// <param name="systems">How many the fleet has.</param>
    public FleetReport Apply(FleetReport report, long systems) =>
        bySystem.Count == 0
            ? report
            : report with
            {
                DataQuality = [.. Findings(systems), .. report.DataQuality ?? []],
                Systems = report.Systems?.Select(Apply).ToArray(),
            };

    private IEnumerable<Finding> Findings(long systems)
    {
        foreach (IGrouping<LapseCause, Lapse> alike in bySystem.SelectMany(all => all).GroupBy(lapse => lapse.Cause))
        {
            int count = alike.DistinctBy(lapse => lapse.System).Count();
            string more = alike.Count() > MostNamed ? $" There are {alike.Count() - MostNamed:N0} more." : "";
            yield return new(
                alike.Key == LapseCause.Bad ? "badTags" : "silentTags",
                count,
                Math.Max(count, systems),
                Summary: $"The state of {count:N0} system{(count == 1 ? "" : "s")} is in doubt, "
                    + $"and failures may be going unseen. "
                    + $"{string.Join(' ', alike.Take(MostNamed).Select(Describe))}{more}",
                Remedy: alike.Key == LapseCause.Bad
                    ? "Check the instrument and its link. If that quality is in fact good, list it under input.good."
                    : "Check the gateway. For a tag that reports only changes, set 'silence: "
                        + "never' in its entry of input.tags."
            );
        }
    }

    private string Describe(Lapse lapse)
    {
        if (lapse.Tag is null)
        {
            return $"No sample has come from {lapse.System}.";
        }

        string what = lapse.Cause == LapseCause.Bad ? "has had only bad samples" : "has been silent";
        return lapse.Since switch
        {
            null => $"{lapse.Tag} {what}.",
            { } since when fleet.Elapsed => $"{lapse.Tag} {what} since {since.Ticks:G6}.",
            { } since => $"{lapse.Tag} {what} since {since.ToUtc():yyyy-MM-dd HH:mm} UTC.",
        };
    }
}
