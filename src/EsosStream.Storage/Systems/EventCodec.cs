using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Time;
using EsosStream.Storage.Fleets;
using Npgsql;

namespace EsosStream.Storage.Systems;

/// <summary>
/// The stored form of an <see cref="Event"/>. Below 0, the column <c>age</c> names the outage that a repair ends, and
/// <c>revision</c> gives the provenance of a derived version. <see cref="ComponentIds"/> has the column <c>component</c>.
/// </summary>
internal static class EventCodec
{
    /// <summary>In SQL, whether a row <see cref="Event.IsWithdrawn"/>.</summary>
    public const string IsWithdrawn = "(retracted AND coalesce(revision, 0) < 0)";

    /// <summary>In SQL, whether a row <see cref="Event.IsStatedEnd"/>.</summary>
    public static readonly string IsStatedEnd = $"(age < 0 OR (type = {(int)EventType.Resumed} AND until IS NOT NULL))";

    private const double Derived = -1;
    private const double DerivedAndSent = -2;

    public static double AgeOf(Event e) =>
        e.Ends is { } outage ? -1 - (2 * outage.Length.Ticks) - (int)outage.Type : e.Age;

    public static double? RevisionOf(Event e) =>
        e.Provenance switch
        {
            Provenance.Derived => Derived,
            Provenance.DerivedAndSent => DerivedAndSent,
            _ => e.Revision == 0 ? null : e.Revision,
        };

    /// <summary>Reads a row that begins with <see cref="EventTable.Columns"/>.</summary>
    public static Event Read(NpgsqlDataReader row, ComponentIds components)
    {
        double age = row.GetDouble(3);
        double revision = row.IsDBNull(5) ? 0 : row.GetDouble(5);
        var e = new Event(
            Instant.From(row.GetDateTime(0)),
            (EventType)row.GetInt16(1),
            components.SubjectOf(row.GetInt16(2)),
            Math.Max(0, age),
            row.GetBoolean(4)
        )
        {
            Revision = Math.Max(0, revision),
            Provenance = revision switch
            {
                Derived => Provenance.Derived,
                DerivedAndSent => Provenance.DerivedAndSent,
                _ => Provenance.Sent,
            },
            Until = row.IsDBNull(6) ? null : Instant.From(row.GetDateTime(6)),
        };
        return age < 0 ? e.AsEndOf(OutageOf(-1 - age)) : e;
    }

    private static EndedOutage OutageOf(double packed)
    {
        EventType type = packed % 2 >= 1 ? EventType.Removed : EventType.Failed;
        return new(type, new((packed - (int)type) / 2));
    }
}
