namespace EsosStream.Monitoring.Alerts;

/// <summary>The states of one system's alerts.</summary>
public sealed record SystemAlerts(AlertState Down, AlertState RedundancyLost, AlertState AtRisk)
{
    public static SystemAlerts None { get; } = new(AlertState.Inactive, AlertState.Inactive, AlertState.Inactive);

    /// <summary>In the order in which their changes are announced.</summary>
    internal static AlertName[] Names { get; } =
    [AlertName.SystemDown, AlertName.RedundancyLost, AlertName.SystemAtRisk];

    internal AlertState this[AlertName name] =>
        name switch
        {
            AlertName.SystemDown => Down,
            AlertName.RedundancyLost => RedundancyLost,
            AlertName.SystemAtRisk => AtRisk,
            _ => throw new ArgumentOutOfRangeException(nameof(name)),
        };

    public SystemAlerts With(AlertName name, AlertState state) =>
        name switch
        {
            AlertName.SystemDown => this with { Down = state },
            AlertName.RedundancyLost => this with { RedundancyLost = state },
            AlertName.SystemAtRisk => this with { AtRisk = state },
            _ => throw new ArgumentOutOfRangeException(nameof(name)),
        };
}
