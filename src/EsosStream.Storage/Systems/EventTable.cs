using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Time;
using EsosStream.Storage.Fleets;
using Npgsql;

namespace EsosStream.Storage.Systems;

internal readonly record struct SystemEvent(long SystemId, Event Event);

/// <summary>Reads and writes many events a statement.</summary>
internal static class EventTable
{
    /// <summary>What <see cref="Read"/> expects first in a row.</summary>
    public const string Columns = "time, type, component, age, retracted";

    private const string Keys =
        "unnest($1, $2, $3, $4, $5) WITH ORDINALITY k(system_id, time, type, component, age, n)";
    private const string SameKey =
        "(e.system_id, e.time, e.type, e.component, e.age) = (k.system_id, k.time, k.type, k.component, k.age)";

    public static Event Read(NpgsqlDataReader row, ComponentIds components) =>
        new(
            Instant.From(row.GetDateTime(0)),
            (EventType)row.GetInt16(1),
            components.IndexOf(row.GetInt16(2)),
            row.GetDouble(3),
            row.GetBoolean(4)
        );

    /// <summary>For each event, whether it is stored as retracted; null if it is not stored.</summary>
    public static async Task<bool?[]> FindAsync(
        Transaction transaction,
        ComponentIds components,
        List<SystemEvent> events
    )
    {
        bool?[] retracted = new bool?[events.Count];
        await transaction.ForEachAsync(
            $"SELECT k.n, e.retracted FROM {Keys}, LATERAL (SELECT retracted FROM events e WHERE {SameKey} LIMIT 1) e",
            KeysOf(components, events),
            row => retracted[row.GetInt64(0) - 1] = row.GetBoolean(1)
        );
        return retracted;
    }

    public static Task RetractAsync(Transaction transaction, ComponentIds components, List<SystemEvent> events) =>
        transaction.ExecuteAsync(
            $"UPDATE events e SET retracted = true FROM {Keys} WHERE {SameKey}",
            KeysOf(components, events)
        );

    /// <summary>The events must be new, and their systems' rows locked.</summary>
    public static async Task InsertAsync(
        Transaction transaction,
        ComponentIds components,
        IEnumerable<SystemEvent> events
    )
    {
        using NpgsqlBinaryImporter copy = transaction.Copy($"events (system_id, {Columns})");
        foreach ((long systemId, Event e) in events)
        {
            copy.StartRow();
            copy.Write(systemId);
            copy.Write(e.Time.ToUtc());
            copy.Write((short)e.Type);
            copy.Write(components.IdOf(e.Component));
            copy.Write(e.Age);
            copy.Write(e.Retracted);
        }

        await copy.CompleteAsync(transaction.Cancellation);
    }

    /// <summary>For each system, at least this many events from a tick on, if it has them: whole instants, normalised.</summary>
    public static async Task<List<Event>[]> ReadFromAsync(
        Transaction transaction,
        ComponentIds components,
        long[] systemIds,
        double[] from,
        int count
    )
    {
        List<Event>[] pages = Array.ConvertAll(systemIds, _ => new List<Event>());
        await transaction.ForEachAsync(
            $"""
            SELECT e.*, k.n FROM unnest($1, $2) WITH ORDINALITY k(id, start, n),
            LATERAL (SELECT {Columns} FROM events WHERE system_id = k.id AND time >= k.start ORDER BY time FETCH FIRST ($3) ROWS WITH TIES) e
            """,
            [
                systemIds,
                Array.ConvertAll(from, tick =>
                    double.IsFinite(tick) ? new Instant(tick).ToUtc() : new DateTime(0, DateTimeKind.Utc)
                ),
                count,
            ],
            row => pages[row.GetInt64(5) - 1].Add(Read(row, components))
        );
        Array.ForEach(pages, EventSet.Normalise);
        return pages;
    }

    private static object[] KeysOf(ComponentIds components, List<SystemEvent> events) =>
        [
            events.Select(e => e.SystemId).ToArray(),
            events.Select(e => e.Event.Time.ToUtc()).ToArray(),
            events.Select(e => (short)e.Event.Type).ToArray(),
            events.Select(e => components.IdOf(e.Event.Component)).ToArray(),
            events.Select(e => e.Event.Age).ToArray(),
        ];
}
