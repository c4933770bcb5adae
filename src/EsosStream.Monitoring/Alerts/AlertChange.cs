namespace EsosStream.Monitoring.Alerts;

/// <summary>A step in an alert's life.</summary>
/// <param name="Component">Empty but for a <c>HazardShift</c>. An alert about a site has the site's name here.</param>
/// <param name="Message">Null for a step that is not announced, as into or out of pending.</param>
public sealed record AlertChange(AlertName Name, string Component, AlertState State, Alert? Message)
{
    /// <summary>Whether the alert was not firing before, and is now.</summary>
    public bool Begins { get; init; }

    /// <summary>Resolves an alert, whatever its condition.</summary>
    public static AlertChange Ending(Alert firing, string summary, DateTime now)
    {
        Alert resolved = firing with
        {
            Id = NewId(now),
            Status = AlertStatus.Resolved,
            Time = now,
            Summary = summary,
            PreviousSeverity = null,
            Handling = null,
            PreviousHandling = firing.Handling,
        };
        return new(firing.Name, firing.Key, AlertState.Inactive, resolved);
    }

    /// <summary>Acknowledges or shelves an alert, or with null opens it again.</summary>
    /// <param name="last">Its latest message.</param>
    public static AlertChange Handled(FiringAlert state, Alert last, Handling? handling, DateTime now) =>
        new(
            last.Name,
            last.Key,
            state with
            {
                Handling = handling,
            },
            last with
            {
                Id = NewId(now),
                Time = now,
                PreviousSeverity = null,
                Handling = handling,
                PreviousHandling = state.Handling,
            }
        );

    /// <summary>Says again that an alert is firing, with other words or figures, and whether a rejected record marks its system.</summary>
    public static AlertChange Marked(FiringAlert state, Alert last, bool isMarked, DateTime now) =>
        new(
            last.Name,
            last.Key,
            state,
            last.WithMark(isMarked) with
            {
                Id = NewId(now),
                Time = now,
                PreviousSeverity = null,
                PreviousHandling = null,
            }
        );

    internal static bool IsAnnounced(AlertState before, AlertState after) =>
        (before, after) is (FiringAlert was, FiringAlert now)
            ? was with { EndsAt = now.EndsAt } != now
            : before is FiringAlert || after is FiringAlert;

    /// <summary>The message of a step that is announced, yet without its subject and summary.</summary>
    internal static Alert Draft(AlertName name, string? fleet, AlertState before, AlertState after, DateTime now)
    {
        FiringAlert shown = after as FiringAlert ?? (FiringAlert)before;
        AlertStatus status = after is FiringAlert ? AlertStatus.Firing : AlertStatus.Resolved;
        return new(
            NewId(now),
            name,
            status,
            shown.Severity,
            fleet,
            System: null,
            shown.StartsAt,
            now,
            Summary: "",
            Out: [],
            Risk: null
        )
        {
            PreviousSeverity = before.FiringSeverity == shown.Severity ? null : before.FiringSeverity,
            Handling = after.FiringHandling,
            PreviousHandling = before.FiringHandling == after.FiringHandling ? null : before.FiringHandling,
        };
    }

    private static string NewId(DateTime now) => Guid.CreateVersion7(now).ToString();
}
