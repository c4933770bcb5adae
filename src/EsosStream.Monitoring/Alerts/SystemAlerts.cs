namespace EsosStream.Monitoring.Alerts;

/// <summary>The states of one system's alerts.</summary>
public sealed record SystemAlerts(AlertState Down, AlertState RedundancyLost, AlertState AtRisk)
{
    public static SystemAlerts None { get; } = new(AlertState.Inactive, AlertState.Inactive, AlertState.Inactive);

    /// <summary>It is pending while planned work is under way, since the time at which that will be overdue.</summary>
    public AlertState Overdue { get; init; } = AlertState.Inactive;

    /// <summary>It is pending while the job is too far ahead, since the time at which it no longer is.</summary>
    public AlertState Clash { get; init; } = AlertState.Inactive;

    /// <summary>In the order in which their changes are announced.</summary>
    internal static AlertName[] Names { get; } =
    [
        AlertName.SystemDown,
        AlertName.RedundancyLost,
        AlertName.SystemAtRisk,
        AlertName.WorkOverdue,
        AlertName.WorkClash,
    ];

    /// <summary>Those that are pending until a set time, their <see cref="ActiveAlert.Since"/>, and then are judged again.</summary>
    public static IReadOnlyList<AlertName> Timed { get; } = [.. Names.Except([AlertName.SystemAtRisk])];

    internal AlertState this[AlertName name] =>
        name switch
        {
            AlertName.SystemDown => Down,
            AlertName.RedundancyLost => RedundancyLost,
            AlertName.SystemAtRisk => AtRisk,
            AlertName.WorkOverdue => Overdue,
            AlertName.WorkClash => Clash,
            _ => throw new ArgumentOutOfRangeException(nameof(name)),
        };

    /// <summary>Whether going from these states to those sends a message.</summary>
    internal bool AnnouncesAny(SystemAlerts next) =>
        Array.Exists(Names, name => AlertChange.IsAnnounced(this[name], next[name]));

    public SystemAlerts With(AlertName name, AlertState state) =>
        name switch
        {
            AlertName.SystemDown => this with { Down = state },
            AlertName.RedundancyLost => this with { RedundancyLost = state },
            AlertName.SystemAtRisk => this with { AtRisk = state },
            AlertName.WorkOverdue => this with { Overdue = state },
            AlertName.WorkClash => this with { Clash = state },
            _ => throw new ArgumentOutOfRangeException(nameof(name)),
        };
}
