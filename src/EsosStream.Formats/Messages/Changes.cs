using System.Text;
using EsosStream.Formats.Records;

namespace EsosStream.Formats.Messages;

/// <summary>Gives each change to a table as rows with a <see cref="RowChange"/>: from an envelope, a flat row or a tombstone.</summary>
internal sealed class Changes(FieldPaths paths, ConnectWrappers wrappers, int sampled, IRecordTaker taker)
{
    private const int MostRemembered = 10_000;

    private readonly JsonFields row = new(paths, sampled);
    private readonly MessageKeys keys = new(paths, wrappers);

    // A mapping that reads the operation has its own idea of what each means.
    private readonly bool areFollowed = !Reads(paths, "op") && !Reads(paths, "__op");
    private readonly bool mapsDeleted = Reads(paths, "__deleted");

    /// <summary>
    /// The keys of deletes whose tombstones are still to come. Those say nothing new, and by Kafka's clock they could
    /// pass for later than the row's return.
    /// </summary>
    private readonly HashSet<string> deleted = [];

    public bool HaveKeys => keys.AreMapped;

    /// <summary>False if the object is no envelope.</summary>
    /// <param name="around">The object's own record.</param>
    public bool TryOpen(JsonMembers envelope, Record around, Wrapping wrapping)
    {
        if (
            !areFollowed
            || (Operation.OfEnvelope(envelope) ?? wrapping.Operation) is not { } operation
            || !(operation.Letter == 't' || envelope.Has("before") || envelope.Has("after"))
        )
        {
            return false;
        }

        bool hasBefore = envelope["before"] is [(byte)'{', ..];
        string? fault = operation.Letter switch
        {
            't' => "the table was truncated; the events of its rows still stand",
            'd' when !hasBefore => "the delete does not say which row has gone",
            not 'd' when envelope["after"] is not [(byte)'{', ..] => "the change holds no row under 'after'",
            _ => null,
        };
        if (fault is not null)
        {
            taker.Refuse(fault);
            return true;
        }

        around.FillFrom(wrapping.Around);
        var change = new RowChange(operation.Order) { InEnvelope = true, LacksTypes = !wrapping.Arrival.HasTypes };
        if (hasBefore)
        {
            Take(envelope["before"], around, change with { IsGone = true });
        }

        if (operation.Letter == 'd')
        {
            Remember(wrapping.Arrival);
        }
        else
        {
            Take(envelope["after"], around, change with { ReplacesUnknown = operation.Letter == 'u' && !hasBefore });
        }

        return true;
    }

    /// <summary>Null unless the record is a table's row: it says so, or it has a key by which it replaces another.</summary>
    /// <param name="members">Null if it has none of Debezium's.</param>
    public RowChange? OfFlat(JsonMembers? members, Wrapping wrapping)
    {
        Arrival arrival = wrapping.Arrival;
        bool saysSo = members is not null && (members.Has("__deleted") || members.Has("__op"));
        bool hasKey = keys.AreMapped && (arrival.FromDebezium || keys.IsRecordColumn(arrival.Key));
        if (!areFollowed || !(saysSo || hasKey))
        {
            return null;
        }

        string? letter = members?.Text("__op") ?? wrapping.Operation?.Letter.ToString();
        bool isGone = !mapsDeleted && (letter == "d" || members?.Text("__deleted") == "true");
        if (isGone)
        {
            Remember(arrival);
        }

        return new(arrival.Order())
        {
            IsGone = isGone,
            ReplacesUnknown = letter == "u",
            LacksTypes = (saysSo || arrival.FromDebezium) && !arrival.HasTypes,
        };
    }

    public void OpenTombstone(Wrapping wrapping)
    {
        Arrival arrival = wrapping.Arrival;
        if (deleted.Remove(TextOf(arrival.Key)) || (!areFollowed && keys.AreMapped))
        {
            taker.PassOver();
        }
        else if (RecordOfKey(arrival) is { } record)
        {
            record.Envelope = wrapping.Around;
            taker.Take(record, []);
        }
        else
        {
            taker.Refuse(
                "the message is not a JSON object but empty or a tombstone, and no key names its record; "
                    + "map the table's key as input.fields.record, "
                    + "or to cancel an event, send it again with \"retracted\": true"
            );
        }
    }

    /// <summary>What a message says by its key alone: that its record is no longer as it was.</summary>
    public Record? RecordOfKey(Arrival arrival)
    {
        Record? record = keys.RecordOf(arrival.Key);
        record?.Change = new(arrival.Order()) { IsGone = true };
        return record;
    }

    private static bool Reads(FieldPaths paths, string name) => paths.Reads(name) || paths.Reads($"payload.{name}");

    private static string TextOf(byte[]? key) =>
        Encoding.Latin1.GetString(key.AsSpan(0, Math.Min(key?.Length ?? 0, Limits.KeyBytes)));

    private void Remember(Arrival delete)
    {
        if (deleted.Count >= MostRemembered)
        {
            deleted.Clear();
        }

        deleted.Add(TextOf(delete.Key));
    }

    private void Take(ReadOnlySpan<byte> json, Record around, RowChange change)
    {
        row.Read(json, Nesting.Row);
        row.LookAtUnread(json);
        (row.Record.Envelope, row.Record.Change) = (around, change);
        taker.Take(row.Record, json);
    }
}
