using EsosStream.Engine.Fleets;
using EsosStream.Engine.Sites;
using EsosStream.Monitoring;
using EsosStream.Monitoring.Alerts;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Time;
using EsosStream.Storage;
using EsosStream.Storage.Alerts;

namespace EsosStream.Engine.Judging;

/// <summary>One alert, as people name it.</summary>
/// <param name="Fleet">Null for an alert about a site, whose name is then the component.</param>
/// <param name="System">Null for an alert about the whole fleet.</param>
public sealed record AlertAddress(Fleet? Fleet, string? System, AlertName Name, string? Component)
{
    /// <summary>The id of the message that they saw, if they mean the alert only as it was then.</summary>
    public string? Seen { get; init; }
}

/// <summary>
/// What people do with alerts. Each act is published like any other change, and kept with who and when.
/// </summary>
public sealed class AlertDesk(FleetStore store, TimeProvider clock)
{
    /// <summary>Returns the message that says so, or null if no such alert is firing.</summary>
    /// <param name="kind">Null opens it again.</param>
    /// <param name="length">For how long it is shelved.</param>
    /// <exception cref="OvertakenException">More than its words and figures has changed since it was seen.</exception>
    public async Task<Alert?> HandleAsync(
        AlertAddress alert,
        HandlingKind? kind,
        TimeSpan? length,
        string by,
        string? note,
        CancellationToken cancellation
    )
    {
        await using Transaction transaction = await store.Database.WriteAsync(cancellation);
        int fleetId = await LockAsync(transaction, alert.Fleet);
        List<Firing> all = await AlertTable.FindFiringAsync(transaction, fleetId, alert.System);
        if (
            all.Find(one =>
                one.Message.Name == alert.Name && (one.Message.Site ?? one.Message.Component) == alert.Component
            )
            is not { } firing
        )
        {
            return null;
        }

        if (alert.Seen is { } seen && !await IsAsSeenAsync(transaction, firing, seen))
        {
            throw new OvertakenException("alert");
        }

        DateTime now = Instant.From(clock.GetUtcNow()).ToUtc();
        Handling? handling = kind is { } known ? new(known, by, note, now, now + length) : null;
        var change = AlertChange.Handled(firing.State, firing.Message, handling, now);
        AlertTable.Write(transaction, fleetId, [new(firing.SystemId, change)]);
        ActionKind action = kind switch
        {
            HandlingKind.Acknowledged => ActionKind.Acknowledged,
            HandlingKind.Shelved => ActionKind.Shelved,
            _ => ActionKind.Reopened,
        };
        string subject = $"{alert.Name}{(alert.Component is null ? "" : $" of {alert.Component}")}";
        subject += handling?.Until is { } until ? $" until {until:yyyy-MM-dd HH:mm} UTC" : "";
        ActionTable.Add(transaction, new(Id: 0, now, by, action, alert.Fleet?.Name, alert.System, subject, note));
        await transaction.CommitAsync();
        return change.Message;
    }

    internal async Task ReopenDueAsync(Fleet? fleet, CancellationToken cancellation)
    {
        await using Transaction transaction = await store.Database.WriteAsync(cancellation);
        int fleetId = await LockAsync(transaction, fleet);
        DateTime now = clock.GetUtcNow().UtcDateTime;
        List<Firing> due = await AlertTable.ShelvedPastAsync(transaction, fleetId, now);
        AlertTable.Write(
            transaction,
            fleetId,
            due.ConvertAll(one => new AlertWrite(
                one.SystemId,
                AlertChange.Handled(one.State, one.Message, handling: null, now)
            ))
        );
        await transaction.CommitAsync();
    }

    private static async Task<bool> IsAsSeenAsync(Transaction transaction, Firing firing, string seen) =>
        seen == firing.Message.Id
        || (
            Guid.TryParse(seen, out Guid id)
            && await AlertTable.FindMessageAsync(transaction, firing.SystemId, id) is { } message
            && firing.Message.Restates(message)
        );

    private async Task<int> LockAsync(Transaction transaction, Fleet? fleet)
    {
        if (fleet is null)
        {
            SiteJudge.Lock(transaction);
            return AlertTable.NoFleet;
        }

        transaction.Lock(LockKind.Alerts, fleet.Name);
        return (await store.ReadAsync(transaction, fleet)).Id;
    }
}
