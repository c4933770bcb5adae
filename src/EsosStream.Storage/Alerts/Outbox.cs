using EsosStream.Monitoring.Alerts;

namespace EsosStream.Storage.Alerts;

/// <summary>One worker's turn at a destination's backlog. An alert leaves the outbox only once the destination has taken it.</summary>
public sealed class Outbox : IAsyncDisposable
{
    private readonly Transaction transaction;
    private readonly string destination;
    private List<long> taken = [];

    private Outbox(Transaction transaction, string destination) =>
        (this.transaction, this.destination) = (transaction, destination);

    /// <summary>From now on every alert is queued for these. One that is new starts with the alerts that are firing.</summary>
    public static async Task RegisterAsync(
        Database database,
        IEnumerable<string> destinations,
        CancellationToken cancellation
    )
    {
        foreach (string name in destinations)
        {
            await using Transaction transaction = await database.WriteAsync(cancellation);
            if (await transaction.ExecuteAsync("UPDATE destinations SET last_seen = now() WHERE name = $1", name) == 0)
            {
                // Waits for judges that have queued alerts without it.
                await transaction.ExecuteAsync("LOCK TABLE outbox IN SHARE ROW EXCLUSIVE MODE");
                await transaction.ExecuteAsync(
                    """
                    WITH added AS (INSERT INTO destinations (name, last_seen, last_resent) VALUES ($1, now(), now()) ON CONFLICT DO NOTHING RETURNING name)
                    INSERT INTO outbox (destination, message_id) SELECT added.name, message_id FROM added, alerts WHERE message_id IS NOT NULL ON CONFLICT DO NOTHING
                    """,
                    name
                );
            }

            await transaction.CommitAsync();
        }
    }

    /// <summary>Null while another worker has the turn.</summary>
    public static async Task<Outbox?> TryOpenAsync(
        Database database,
        string destination,
        CancellationToken cancellation
    )
    {
        var outbox = new Outbox(await database.WriteAsync(cancellation), destination);
        bool mine = false;
        try
        {
            mine = await outbox.transaction.TryLockAsync(Guard.Destination, destination);
            return mine ? outbox : null;
        }
        finally
        {
            if (!mine)
            {
                await outbox.DisposeAsync();
            }
        }
    }

    /// <summary>The oldest alerts that wait. The changes of one alert are numbered in order, since they are made under one lock.</summary>
    public async Task<IReadOnlyList<OutgoingAlert>> NextAsync(int count)
    {
        await transaction.PreferIndexesAsync();
        taken = await transaction.QueryAsync(
            "SELECT message_id FROM outbox WHERE destination = $1 ORDER BY message_id LIMIT $2",
            [destination, count],
            row => row.GetInt64(0)
        );
        return await ReadAsync([.. taken]);
    }

    /// <summary>If it is time: the last change of each alert that is firing or lately resolved, unless that still waits.</summary>
    public async IAsyncEnumerable<IReadOnlyList<OutgoingAlert>> ResendsAsync(TimeSpan every, int count)
    {
        if (
            !await transaction.ScalarAsync<bool>(
                "SELECT EXISTS (SELECT FROM destinations WHERE name = $1 AND last_resent <= now() - $2)",
                destination,
                every
            )
        )
        {
            yield break;
        }

        List<long> ids = await transaction.QueryAsync(
            """
            SELECT message_id FROM alerts WHERE message_id IS NOT NULL
            UNION ALL SELECT id FROM (
                SELECT DISTINCT ON (fleet_id, system_id, name, component) id, resolved FROM messages
                WHERE at > now() - interval '5 minutes' ORDER BY fleet_id, system_id, name, component, id DESC
            ) latest WHERE resolved
            EXCEPT SELECT message_id FROM outbox WHERE destination = $1
            """,
            [destination],
            row => row.GetInt64(0)
        );
        foreach (long[] chunk in ids.Chunk(count))
        {
            yield return await ReadAsync(chunk);
        }

        await transaction.ExecuteAsync(
            "UPDATE destinations SET last_resent = clock_timestamp() WHERE name = $1",
            destination
        );
    }

    /// <summary>Ends the turn.</summary>
    /// <param name="done">How many of the alerts from <see cref="NextAsync"/> were delivered.</param>
    /// <param name="problem">Why not all were.</param>
    public async Task FinishAsync(int done, string? problem)
    {
        await transaction.ExecuteAsync(
            """
            WITH delivered AS (DELETE FROM outbox WHERE destination = $1 AND message_id = ANY($2))
            UPDATE destinations SET last_error = $3::text WHERE name = $1 AND last_error IS DISTINCT FROM $3::text
            """,
            destination,
            taken[..done].ToArray(),
            problem?.Replace('\0', ' ')
        );
        await transaction.CommitAsync();
    }

    public ValueTask DisposeAsync() => transaction.DisposeAsync();

    private async Task<IReadOnlyList<OutgoingAlert>> ReadAsync(long[] ids) =>
        ids.Length == 0
            ? []
            : await transaction.QueryAsync(
                "SELECT body, trace FROM messages WHERE id = ANY($1) ORDER BY id",
                [ids],
                row => new OutgoingAlert(Alert.Parse(row.GetString(0)), row.GetString(0), row[1] as string)
            );
}
