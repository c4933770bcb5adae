using EsosStream.Monitoring.Time;

namespace EsosStream.Monitoring.Alerts;

/// <summary>An alert that is pending or firing.</summary>
/// <param name="Since">When its condition began, in ticks of the fleet's clock.</param>
/// <param name="StartsAt">When it began to fire; null while it is pending.</param>
public sealed record AlertState(Severity Severity, double Since, ulong OutMask, DateTime? StartsAt)
{
    public bool Firing => StartsAt is not null;

    /// <summary>The life cycle: nothing, pending, firing, another severity, nothing.</summary>
    /// <param name="wanted">Null when the condition does not hold.</param>
    /// <param name="wait">How many ticks it must hold before the alert fires.</param>
    public static AlertState? Step(
        AlertState? current,
        Severity? wanted,
        ulong outMask,
        double asOf,
        double wait,
        DateTime now
    )
    {
        if (wanted is not { } severity)
        {
            return null;
        }

        // An event clock goes back when its latest event is retracted.
        double since = current is { Firing: true } ? current.Since : Math.Min(current?.Since ?? asOf, asOf);

        // Whole microseconds, so that the start reads the same after it has been stored.
        return new(
            severity,
            since,
            outMask,
            current?.StartsAt ?? (asOf - since >= wait ? Instant.From(now).ToUtc() : null)
        );
    }
}

/// <summary>A step in an alert's life.</summary>
/// <param name="Component">Empty but for a <c>HazardShift</c>.</param>
/// <param name="State">Null when the alert is over.</param>
/// <param name="Message">Null while it has not fired.</param>
public sealed record AlertChange(AlertName Name, string Component, AlertState? State, Alert? Message)
{
    /// <summary>Resolves an alert, whatever its condition.</summary>
    public static AlertChange Ending(Alert firing, string summary, DateTime now) =>
        new(
            firing.Name,
            firing.Component ?? "",
            null,
            firing with
            {
                Id = Guid.CreateVersion7(now).ToString(),
                Status = AlertStatus.Resolved,
                Time = now,
                Summary = summary,
                PreviousSeverity = null,
            }
        );

    /// <summary>Null if nothing changes.</summary>
    /// <param name="describe">Words the message, given one that lacks its summary.</param>
    internal static AlertChange? Between(
        AlertState? before,
        AlertState? after,
        AlertName name,
        string fleet,
        string component,
        DateTime now,
        Func<Alert, Alert> describe
    )
    {
        if (before == after)
        {
            return null;
        }

        Alert? message = (after ?? before) is { StartsAt: { } startsAt } shown
            ? describe(
                new(
                    Guid.CreateVersion7(now).ToString(),
                    name,
                    after is null ? AlertStatus.Resolved : AlertStatus.Firing,
                    shown.Severity,
                    fleet,
                    null,
                    startsAt,
                    now,
                    "",
                    [],
                    null
                )
                {
                    Component = component.Length > 0 ? component : null,
                    PreviousSeverity =
                        before is { Firing: true } && before.Severity != shown.Severity ? before.Severity : null,
                }
            )
            : null;
        return new(name, component, after, message);
    }
}
