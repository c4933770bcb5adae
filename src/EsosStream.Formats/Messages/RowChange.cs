using EsosStream.Formats.Records;

namespace EsosStream.Formats.Messages;

/// <summary>Says that a record is a table's row after a change, or before it, whichever shape brought it.</summary>
/// <param name="Order">Its place among the changes of its row, unless the mapping names a revision.</param>
internal sealed record RowChange(double Order)
{
    /// <summary>Whether the row is no longer so.</summary>
    public bool IsGone { get; init; }

    /// <summary>Whether it is the result of an update that does not say what stood there before.</summary>
    public bool ReplacesUnknown { get; init; }

    /// <summary>Whether it came in an envelope, which may hold the row both as it was and as it is.</summary>
    public bool InEnvelope { get; init; }

    /// <summary>Whether Debezium sent it without a schema, so that any number may be a date, a time or a length.</summary>
    public bool LacksTypes { get; init; }

    /// <summary>What is wrong with a change whose row has no mapped key, given what is wrong with the row.</summary>
    public Problem? WithoutKey(Problem? problem, Record row, FieldMap fields)
    {
        const string Remedy = "map the table's key as input.fields.record";
        if (problem is not null)
        {
            return IsGone && fields.Get(row, Field.System).IsEmpty
                ? new("record", $"the row has gone or changed, but the message does not say what it held; {Remedy}")
                : problem;
        }

        // A mapping whose paths begin with "after" takes each row as one more event.
        return
            ReplacesUnknown
            && !(
                InEnvelope
                && fields.Get(row.Envelope!, Field.System).Kind != CellKind.Absent
                && fields.Maps(Field.System)
            )
            ? new(
                "before",
                $"the row was taken, but the update does not say what it replaces, so that may still stand; {Remedy}"
            )
            : null;
    }

    /// <summary>Whether a field says which table the change is of, and so is no column of its row.</summary>
    public static bool NamesOrigin(string path) =>
        path.Replace("payload.", "", StringComparison.Ordinal) is var name
        && (
            name is ['$', not '.', ..]
            || name.StartsWith("source.", StringComparison.Ordinal)
            || name.StartsWith("iodebezium", StringComparison.Ordinal)
            || (name.StartsWith("__", StringComparison.Ordinal) && name != "__deleted")
        );
}

/// <summary>What Debezium says was done to a row.</summary>
/// <param name="Letter">Create, read in a snapshot, update, delete or truncate.</param>
/// <param name="Time">In microseconds since 1970.</param>
internal readonly record struct Operation(char Letter, double Time)
{
    private const double MicrosecondsPerMillisecond = 1000;

    /// <summary>Within one tick of the connector's clock, an insert goes before an update, and that before a delete.</summary>
    public double Order => Time + Math.Max(0, "cud".IndexOf(Letter, StringComparison.Ordinal));

    public static Operation? OfEnvelope(JsonMembers envelope) => Of(envelope, "op", "ts_us", "ts_ms");

    /// <summary>Its time is that of the transaction, in which a row may change twice, so its place counts too.</summary>
    public static Operation? OfCloudEvent(JsonMembers attributes, Arrival arrival) =>
        Of(attributes, "iodebeziumop", "iodebeziumtsus", "iodebeziumtsms") is { } found
            ? found with
            {
                Time = found.Time + arrival.Place,
            }
            : null;

    private static Operation? Of(JsonMembers members, string name, string microseconds, string milliseconds) =>
        members.Text(name) is [('c' or 'r' or 'u' or 'd' or 't') and var letter]
        && (members.Count(microseconds) ?? (members.Count(milliseconds) * MicrosecondsPerMillisecond)) is { } time
            ? new(letter, time)
            : null;
}
