using System.Text;
using EsosStream.Formats.Records;
using EsosStream.Formats.Schemas;

namespace EsosStream.Formats.Messages;

/// <summary>Takes what <see cref="Envelopes"/> finds.</summary>
internal interface IRecordTaker
{
    /// <param name="json">The record's own, with its values in their plain spelling. Empty for a tombstone.</param>
    void Take(Record record, ReadOnlySpan<byte> json);

    /// <summary>Something stands where a record should, and is none.</summary>
    void Refuse(string reason);

    /// <summary>A tombstone repeats a delete.</summary>
    void PassOver() { }
}

/// <summary>What the layers around a JSON object have said of it.</summary>
/// <param name="Around">Supplies the fields that the object leaves out.</param>
internal readonly record struct Wrapping(Arrival Arrival, Record? Around = null)
{
    public int Depth { get; init; }

    public bool InList { get; init; }

    /// <summary>From the attributes of a CloudEvent.</summary>
    public Operation? Operation { get; init; }
}

/// <summary>
/// Takes records out of what they are wrapped in, layer by layer: a saved Kafka message, a CloudEvent, Kafka Connect's
/// wrapper, a change to a table, or an object with a list.
/// </summary>
internal sealed class Envelopes
{
    private const int Deepest = 5;

    // Each costs an exception, and a message can hold thousands of envelopes.
    private const int MostBrokenObjects = 10;

    private readonly FieldPaths paths;
    private readonly IRecordTaker taker;
    private readonly JsonRecords[] layers;
    private readonly ConnectWrappers wrappers = new();
    private readonly Changes changes;

    /// <param name="sampled">Of how many records the unread fields are wanted.</param>
    public Envelopes(FieldPaths paths, int sampled, IRecordTaker taker)
    {
        (this.paths, this.taker) = (paths, taker);
        layers = [.. Enumerable.Range(0, Deepest).Select(_ => new JsonRecords(paths, sampled))];
        changes = new(paths, wrappers, sampled, taker);
        CloudEvents = new(paths);
    }

    public CloudEventParts CloudEvents { get; }

    public static bool IsTombstone(ReadOnlySpan<byte> value) =>
        value.IsEmpty || value.Trim(Framing.WhiteSpace).SequenceEqual("null"u8);

    public void OpenTombstone(Wrapping wrapping) => changes.OpenTombstone(wrapping);

    /// <inheritdoc cref="Changes.RecordOfKey"/>
    public Record? RecordOfKey(Arrival arrival) => changes.RecordOfKey(arrival);

    /// <summary>Hands on each record in the value that was just found, or why a part of it is none.</summary>
    /// <param name="json">That value.</param>
    public void Open(JsonRecords found, ReadOnlySpan<byte> json, in Wrapping wrapping)
    {
        if (found.Fault is null)
        {
            OpenObject(found.Fields, json, wrapping);
        }
        else if (!json.IsEmpty && !found.InArray && IsTombstone(json))
        {
            OpenTombstone(wrapping);
        }
        else
        {
            taker.Refuse(wrapping.Depth == 0 ? found.Fault : $"its data is {found.Fault}");
        }
    }

    private void OpenObject(JsonFields fields, ReadOnlySpan<byte> json, in Wrapping wrapping)
    {
        Record record = fields.Record;
        record.Envelope = wrapping.Around;
        JsonMembers? members = fields.MayBeEnvelope ? new(json.ToArray()) : null;
        bool mayWrap = members is not null || fields.List is not null || record.IsCloudEvent;
        if (mayWrap && wrapping.Depth < Deepest && TryOpen(fields, json, members, wrapping))
        {
            return;
        }

        fields.LookAtUnread(json);
        record.Change =
            members is null && (wrapping.InList || !changes.HaveKeys) ? null : changes.OfFlat(members, wrapping);
        taker.Take(record, json);
    }

    /// <summary>False if the object is a record itself.</summary>
    private bool TryOpen(JsonFields fields, ReadOnlySpan<byte> json, JsonMembers? members, in Wrapping wrapping)
    {
        Record record = fields.Record;
        if (record.IsCloudEvent)
        {
            OpenCloudEvent(json, members, wrapping with { Around = record });
        }
        else if (members is not null && SavedValueOf(members, record) is { } value)
        {
            OpenSaved(members, value, wrapping with { Around = record });
        }
        else if (members is not null && !record.Has((int)Field.System) && ConnectWrappers.IsWrapper(members))
        {
            record.FillFrom(wrapping.Around);
            OpenWrapper(members, wrapping with { Around = record });
        }
        else if (members is null || !changes.TryOpen(members, record, wrapping))
        {
            if (wrapping.InList || fields.List is not { } list || !(fields.ListIsStated || IsList(json[list], record)))
            {
                return false;
            }

            OpenEach(json[list], wrapping with { Around = record, InList = true });
        }

        return true;
    }

    private void OpenEach(ReadOnlySpan<byte> data, Wrapping wrapping, Nesting nesting = Nesting.None)
    {
        JsonRecords inner = layers[wrapping.Depth];
        inner.Reset(nesting);
        int position = 0;
        int brokenObjects = 0;
        for (int index = 0; brokenObjects < MostBrokenObjects && inner.Next(data, ref position, final: true); index++)
        {
            brokenObjects += inner.Fault is not null && data[inner.Start..] is [(byte)'{', ..] ? 1 : 0;
            Arrival arrival = wrapping.Arrival with { Place = wrapping.Arrival.Place + index };
            Open(inner, data[inner.Start..position], wrapping with { Arrival = arrival, Depth = wrapping.Depth + 1 });
        }
    }

    private void OpenCloudEvent(ReadOnlySpan<byte> json, JsonMembers? members, Wrapping wrapping)
    {
        if (CloudEvents.ReadData(json, out byte[] data) is { } fault)
        {
            taker.Refuse(fault);
            return;
        }

        Operation? operation = members is null ? null : Operation.OfCloudEvent(members, wrapping.Arrival);
        Arrival arrival = wrapping.Arrival with { FromDebezium = operation is not null };
        OpenEach(data, wrapping with { Arrival = arrival, Operation = operation });
    }

    private void OpenWrapper(JsonMembers wrapper, Wrapping wrapping)
    {
        ReadOnlySpan<byte> payload = wrappers.Open(wrapper, out ConnectSchema? schema);
        Arrival arrival = wrapping.Arrival with
        {
            HasTypes = schema is not null,
            FromDebezium = wrapping.Arrival.FromDebezium || schema is { IsTableRow: true },
        };
        OpenEach(payload, wrapping with { Arrival = arrival }, Nesting.Payload);
    }

    /// <summary>
    /// Where a message has its value, as kcat, rpk and the REST proxy save it. Null if the object is none, or if a
    /// mapping finds its fields in it as it is.
    /// </summary>
    private string? SavedValueOf(JsonMembers members, Record record)
    {
        string name = members.Has("value") ? "value" : "payload";
        bool holdsMessage =
            members[name] is [(byte)'{', ..] or [(byte)'"', (byte)'{', ..]
            || (members[name] is [(byte)'n', ..] && !paths.Reads(name));
        bool isRecord = paths.Finds(record, Field.System) || paths.Finds(record, Field.Tag);
        return members.Has("partition") && members.Has("key") && holdsMessage && !isRecord ? name : null;
    }

    private void OpenSaved(JsonMembers message, string value, Wrapping wrapping)
    {
        byte[]? BytesOf(string name) =>
            message[name] is [(byte)'{', ..] json ? json.ToArray()
            : message.Text(name) is { } text ? Encoding.UTF8.GetBytes(text)
            : null;

        Arrival arrival =
            (message.Count("ts") ?? message.Count("timestamp")) is { } sent && message.Count("offset") is { } offset
                ? new(sent * (double)TimeSpan.MicrosecondsPerMillisecond, offset)
                : wrapping.Arrival;
        bool fromDebezium = message["headers"].IndexOf("__debezium."u8) >= 0;
        wrapping = wrapping with { Arrival = arrival with { Key = BytesOf("key"), FromDebezium = fromDebezium } };
        wrapping.Around!.SetKey(paths, wrapping.Arrival.Key);
        OpenEach(BytesOf(value) ?? "null"u8, wrapping);
    }

    /// <summary>Whether what stands under a usual name is a list of records, and not one more field of an event.</summary>
    private bool IsList(ReadOnlySpan<byte> list, Record around)
    {
        bool hasTime = paths.Finds(around, Field.Time);
        bool hasType = paths.Finds(around, Field.Type);
        bool maySample = paths.HasTags && !hasType && !paths.Finds(around, Field.Tag);
        if ((hasTime && hasType) || (paths.Finds(around, Field.Component) && !maySample))
        {
            return false;
        }

        byte first = list[1..].TrimStart(Framing.WhiteSpace)[0];
        return first == '{' || (first == ']' && !hasTime);
    }
}
