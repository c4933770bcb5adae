using EsosStream.Messaging;

namespace EsosStream.Service;

internal sealed class Readiness(Troubles troubles, Lifecycle lifecycle, KafkaWorker? kafka = null)
{
    /// <summary>Why the worker is not ready; empty when it is.</summary>
    public IReadOnlyList<string> Obstacles =>
        troubles.Blocking is [_, ..] blocking ? blocking
        : !lifecycle.SetUp.IsCompleted ? [$"Starting: {lifecycle.Stage}."]
        : kafka is { Looked.IsCompleted: false } ? ["Starting: connecting to Kafka."]
        : [];

    /// <summary>Completes when start-up has gone as far as it can for now, or has taken this long.</summary>
    public async Task SettledAsync(TimeSpan longest, CancellationToken stop)
    {
        for (
            Task timeout = Task.Delay(longest, stop);
            Obstacles.Count > 0 && troubles.Blocking.Count == 0 && !timeout.IsCompleted;

        )
        {
            await Task.WhenAny(timeout, Task.Delay(TimeSpan.FromMilliseconds(20), stop));
        }
    }
}
