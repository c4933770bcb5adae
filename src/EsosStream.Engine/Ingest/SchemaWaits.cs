using EsosStream.Engine.Health;
using EsosStream.Formats.Schemas;
using EsosStream.Messaging.Schemas;
using EsosStream.Monitoring;

namespace EsosStream.Engine.Ingest;

/// <summary>
/// Fetches the schemas that messages wait for, for as long as that takes, and says so. For one thread.
/// </summary>
internal sealed class SchemaWaits(SchemaRegistry registry, HealthIssues health)
{
    private static readonly TimeSpan RetryAfter = TimeSpan.FromSeconds(1);

    private readonly Dictionary<SchemaId, Task> fetching = [];

    /// <summary>Null if it is not at hand yet.</summary>
    /// <param name="arrival">Then ends when it is.</param>
    public WireSchema? Find(SchemaId id, out Task arrival, CancellationToken stop)
    {
        arrival = Task.CompletedTask;
        if (registry.Find(id) is { } known)
        {
            return known;
        }

        foreach (SchemaId done in fetching.Where(one => one.Value.IsCompleted).Select(one => one.Key).ToList())
        {
            fetching.Remove(done);
        }

        arrival = fetching[id] = fetching.GetValueOrDefault(id) ?? Task.Run(() => FetchAsync(id, stop), stop);
        return null;
    }

    private async Task FetchAsync(SchemaId id, CancellationToken stop)
    {
        string area = $"Schema Registry (schema {id})";
        try
        {
            while (await FaultAsync(id, stop) is { } fault)
            {
                health.Report(
                    area,
                    $"{fault}. The messages that need it, and those behind them, wait in Kafka.",
                    blocks: false
                );
                await Task.Delay(RetryAfter, stop);
            }
        }
        finally
        {
            health.Clear(area);
        }
    }

    private async Task<string?> FaultAsync(SchemaId id, CancellationToken stop)
    {
        try
        {
            await registry.FetchAsync(id, stop);
            return null;
        }
        catch (FailureException away)
        {
            return away.Message.TrimEnd('.');
        }
    }
}
