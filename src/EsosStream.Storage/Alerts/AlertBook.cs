using System.Diagnostics;
using System.Text.Json;
using EsosStream.Monitoring;
using EsosStream.Monitoring.Alerts;
using Npgsql;

namespace EsosStream.Storage.Alerts;

/// <summary>
/// One fleet's alerts within a transaction that holds its judge's lock. A change of state, its message and the message's
/// place in the outbox commit together.
/// </summary>
internal sealed class AlertBook(Transaction transaction, int fleetId)
{
    /// <summary>Stands for the system in an alert about the whole fleet.</summary>
    public const long WholeFleet = 0;

    private readonly List<(long SystemId, AlertChange Change, string? Trace)> changes = [];

    public async Task<Dictionary<(long SystemId, AlertName Name, string Component), AlertState>> ReadAsync(
        long[] systemIds
    )
    {
        Dictionary<(long, AlertName, string), AlertState> alerts = [];
        await transaction.ForEachAsync(
            "SELECT system_id, name, component, severity, since, out_mask, starts_at FROM alerts WHERE system_id = ANY($1) AND fleet_id = $2",
            [systemIds, fleetId],
            row =>
                alerts[(row.GetInt64(0), (AlertName)row.GetInt16(1), row.GetString(2))] = new(
                    (Severity)row.GetInt16(3),
                    row.GetDouble(4),
                    (ulong)row.GetInt64(5),
                    row[6] as DateTime?
                )
        );
        return alerts;
    }

    public async Task<Dictionary<(AlertName Name, string Component), AlertState>> ReadFleetAsync() =>
        (await ReadAsync([WholeFleet])).ToDictionary(
            alert => (alert.Key.Name, alert.Key.Component),
            alert => alert.Value
        );

    /// <summary>Systems with an alert that has been pending since this tick or before.</summary>
    public Task<List<long>> PendingSinceAsync(double tick) =>
        transaction.QueryAsync(
            "SELECT system_id FROM alerts WHERE fleet_id = $1 AND message_id IS NULL AND since <= $2 LIMIT 1000",
            [fleetId, tick],
            row => row.GetInt64(0)
        );

    public void Add(long systemId, IEnumerable<AlertChange> steps, string? traceParent = null)
    {
        foreach (AlertChange change in steps)
        {
            using Activity? activity =
                change.Message is null || traceParent is null
                    ? null
                    : Tracing.Source.StartActivity("judge", ActivityKind.Internal, traceParent);
            activity?.SetTag("esos.alert", change.Name.ToString());
            changes.Add((systemId, change, activity?.Id ?? traceParent));
        }
    }

    /// <summary>Returns the messages that are now on their way.</summary>
    public async Task<IReadOnlyList<Alert>> SaveAsync()
    {
        if (changes.Count == 0)
        {
            return [];
        }

        Alert[] messages = [.. changes.Select(step => step.Change.Message).OfType<Alert>()];
        long?[] messageIds = messages.Length > 0 ? await PublishAsync(messages.Length) : new long?[changes.Count];
        await transaction.ExecuteAsync(
            """
            WITH k AS (SELECT * FROM unnest($2, $3, $4, $5, $6, $7, $8, $9) k(system_id, name, component, severity, since, out_mask, starts_at, message_id)),
            ended AS (
                DELETE FROM alerts a USING k WHERE k.severity IS NULL AND (a.system_id, a.fleet_id, a.name, a.component) = (k.system_id, $1, k.name, k.component)
            )
            INSERT INTO alerts (fleet_id, system_id, name, component, severity, since, out_mask, starts_at, message_id) SELECT $1, * FROM k WHERE severity IS NOT NULL
            ON CONFLICT (system_id, fleet_id, name, component) DO UPDATE SET (severity, since, out_mask, starts_at, message_id) =
                (excluded.severity, excluded.since, excluded.out_mask, excluded.starts_at, excluded.message_id)
            """,
            fleetId,
            changes.Select(step => step.SystemId).ToArray(),
            Column(change => (short)change.Name),
            Column(change => change.Component),
            Column(change => (short?)change.State?.Severity),
            Column(change => change.State?.Since),
            Column(change => (long?)change.State?.OutMask),
            Column(change => (DateTimeOffset?)change.State?.StartsAt),
            messageIds
        );
        return messages;
    }

    private T[] Column<T>(Func<AlertChange, T> value) => [.. changes.Select(step => value(step.Change))];

    private async Task<long?[]> PublishAsync(int count)
    {
        long[] ids = await transaction.ScalarAsync<long[]>(
            "SELECT array_agg(nextval('messages_id_seq')) FROM generate_series(1, $1)",
            count
        );
        long?[] byChange = new long?[changes.Count];
        using (
            NpgsqlBinaryImporter copy = transaction.Copy(
                "messages (id, fleet_id, system_id, name, component, at, resolved, body, trace)"
            )
        )
        {
            int next = 0;
            foreach ((int i, (long systemId, AlertChange change, string? trace)) in changes.Index())
            {
                if (change.Message is { } message)
                {
                    byChange[i] = ids[next++];
                    copy.WriteRow(
                        byChange[i],
                        fleetId,
                        systemId,
                        (short)change.Name,
                        change.Component,
                        message.Time,
                        message.Status == AlertStatus.Resolved,
                        JsonSerializer.Serialize(message, Json.Options),
                        trace
                    );
                }
            }

            await copy.CompleteAsync(transaction.Cancellation);
        }

        await transaction.ExecuteAsync(
            "INSERT INTO outbox (destination, message_id) SELECT name, unnest($1) FROM destinations",
            ids
        );
        return byChange;
    }
}
