using EsosStream.Monitoring.Timelines;

namespace EsosStream.Monitoring.Analysis;

internal static class Cancellable
{
    /// <summary>The same history, whose passes stop between two systems once the token is cancelled.</summary>
    public static FleetHistory Until(this FleetHistory history, CancellationToken cancellation) =>
        history with
        {
            Systems = history.Systems.Select(system =>
            {
                cancellation.ThrowIfCancellationRequested();
                return system;
            }),
        };
}
