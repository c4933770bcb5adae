using System.Collections.Concurrent;
using Microsoft.Extensions.Logging;

namespace EsosStream.Messaging;

/// <summary>What is wrong with this worker now. Each trouble is logged when it begins and when it ends, however often it is met.</summary>
public sealed partial class Troubles(ILogger<Troubles> logger)
{
    public const string Database = "PostgreSQL";
    public const string FleetFile = "Fleet file";
    public const string Kafka = "Kafka";

    private readonly ConcurrentDictionary<string, (string Text, bool Blocks)> open = [];

    public IReadOnlyList<string> All => List(onlyBlocking: false);

    /// <summary>Those that keep the worker from being ready.</summary>
    public IReadOnlyList<string> Blocking => List(onlyBlocking: true);

    public bool Has(string area) => open.ContainsKey(area);

    /// <param name="text">Null when the trouble is over.</param>
    /// <param name="bug">An error that nothing expected, for its stack trace.</param>
    public void Report(string area, string? text, bool blocks = true, Exception? bug = null)
    {
        if (text is null)
        {
            if (open.TryRemove(area, out _))
            {
                LogOver(area);
            }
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

    private string[] List(bool onlyBlocking) =>
        [
            .. open.Where(trouble => trouble.Value.Blocks || !onlyBlocking)
                .Select(trouble => $"{trouble.Key}: {trouble.Value.Text}")
                .Order(StringComparer.Ordinal),
        ];

    [LoggerMessage(LogLevel.Warning, "{Area}: {Text}")]
    private partial void LogBegun(Exception? bug, string area, string text);

    [LoggerMessage(LogLevel.Information, "{Area}: working again.")]
    private partial void LogOver(string area);
}
