using System.Collections.Concurrent;
using Microsoft.Extensions.Logging;

namespace EsosStream.Engine.Health;

/// <summary>
/// What is wrong with this worker now. Each issue is logged when it begins and when it ends, however often it is met.
/// </summary>
public sealed partial class HealthIssues(ILogger logger)
{
    internal const string Database = "PostgreSQL";
    internal const string FleetFile = "Fleet file";
    internal const string Kafka = "Kafka";

    private readonly ConcurrentDictionary<string, (string Text, bool Blocks)> open = [];

    internal IReadOnlyList<string> All => List(onlyBlocking: false);

    /// <summary>Those that keep the worker from being ready.</summary>
    internal IReadOnlyList<string> Blocking => List(onlyBlocking: true);

    internal bool Has(string area) => open.ContainsKey(area);

    /// <param name="text">Null when all is well.</param>
    /// <param name="bug">An error that nothing expected, for its stack trace.</param>
    internal void Report(string area, string? text, bool blocks = true, Exception? bug = null)
    {
        if (text is null)
        {
            Clear(area);
        }
        else if (open.TryAdd(area, (text, blocks)))
        {
            LogBegun(bug, area, text);
        }
        else
        {
            open[area] = (text, blocks);
        }
    }

    /// <param name="quietly">Whether its end is not worth a line, since what follows says more.</param>
    internal void Clear(string area, bool quietly = false)
    {
        if (open.TryRemove(area, out _) && !quietly)
        {
            LogOver(area);
        }
    }

    private string[] List(bool onlyBlocking) =>
        [
            .. open.Where(issue => issue.Value.Blocks || !onlyBlocking)
                .Select(issue => $"{issue.Key}: {issue.Value.Text}")
                .Order(StringComparer.Ordinal),
        ];

    [LoggerMessage(LogLevel.Warning, "{Area}: {Text}")]
    private partial void LogBegun(Exception? bug, string area, string text);

    [LoggerMessage(LogLevel.Information, "{Area}: working again.")]
    private partial void LogOver(string area);
}
