using System.Runtime.InteropServices;
using System.Text;
using System.Text.Json;
using EsosStream.Formats.Accounts;
using EsosStream.Formats.Fleets;
using EsosStream.Formats.Records;
using EsosStream.Monitoring.Decisions;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Time;

namespace EsosStream.Formats.Messages;

/// <summary>Reads the messages of one origin.</summary>
internal sealed class TopicReader : IRecordTaker
{
    private readonly EventMapper mapper;
    private readonly JsonRecords records;
    private readonly Envelopes envelopes;
    private readonly RejectedSubjects subjects;
    private readonly string? boundFleet;

    // Of the value at hand. An envelope is rejected once and whole, since its records need it. Reading the good ones
    // again changes nothing.
    private List<FleetEvent> events = [];
    private string? firstFault;
    private int faults;

    // These may each cost an exception, so reading a message gives up after too many.
    private int malformed;

    public TopicReader(FleetCatalog catalog, Origin origin)
    {
        mapper = new(catalog, origin);
        records = new(mapper.Paths, UnreadFields.Sampled);
        envelopes = new(mapper.Paths, UnreadFields.Sampled, this);
        subjects = new(mapper);
        boundFleet = catalog.BoundTo(origin)?.Name;
    }

    public EventMapper Mapper => mapper;

    public void Read(
        ReadOnlySpan<byte> value,
        MessageContext context,
        List<FleetEvent> events,
        List<Rejection> rejections
    )
    {
        (this.events, firstFault, faults, malformed) = (events, null, 0, 0);
        mapper.Fleets.Default = context.DefaultFleet ?? boundFleet;
        mapper.Latest = Instant.From(context.Now + Job.Skew);
        Arrival arrival = ArrivalOf(context);
        string? declared = context.Headers is null ? null : DeclaredFormat(context.Headers);
        if (Envelopes.IsTombstone(value))
        {
            envelopes.OpenTombstone(new(arrival));
        }
        else if ((context.DecodingFault ?? Framing.Unreadable(value, declared)) is { } unreadable)
        {
            Refuse(unreadable);
            if (envelopes.RecordOfKey(arrival) is { } named)
            {
                subjects.Add(named);
            }
        }
        else if (ReadRecords(value, context, arrival, rejections) == 0 && !IsArray(value))
        {
            Refuse("the message holds no JSON object");
        }

        if (firstFault is not null)
        {
            rejections.Add(RejectionOf(value.ToArray(), 0, arrival));
        }
    }

    public void Take(Record record, ReadOnlySpan<byte> json)
    {
        if (mapper.Read(record, events) is { } problem)
        {
            firstFault ??= $"{Names.Printable(problem.Column, 60)}: {problem.Reason}";
            subjects.Add(record);
            faults++;
        }
    }

    public void Refuse(string reason)
    {
        firstFault ??= reason;
        faults++;
        malformed += faults == 1 ? 1 : 0;
    }

    public void PassOver()
    {
        mapper.LeaveOut(Fate.Empty);
        mapper.Book.Count(Fate.Empty);
    }

    private static bool IsArray(ReadOnlySpan<byte> value) =>
        value[Framing.PrefixLength(value)..].TrimStart(Framing.WhiteSpace) is [(byte)'[', ..];

    private static Arrival ArrivalOf(MessageContext context) =>
        context.Arrival is { } saved
            ? Arrival.Parse(saved)
            : new(Instant.From(context.SentAt ?? context.Now).Ticks, context.Offset)
            {
                Key = context.Key,
                HasTypes = context.HasTypes,
                FromDebezium =
                    context.Headers?.Any(header => header.Key.StartsWith("__debezium.", StringComparison.Ordinal))
                    == true,
            };

    private static string? DeclaredFormat(IReadOnlyList<KeyValuePair<string, string>> headers) =>
        headers.Any(header => header.Key == "__value_schema_id")
            ? "__value_schema_id"
            : headers
                .FirstOrDefault(header => header.Key.Equals("content-type", StringComparison.OrdinalIgnoreCase))
                .Value;

    /// <summary>An object with its message's key among its members, so that it can be sent again without that.</summary>
    private static byte[] WithKey(ReadOnlySpan<byte> json, string key)
    {
        string member = $"{{\"{RecordRules.Key}\":{JsonSerializer.Serialize(key)}";
        bool isEmpty = json[1..].TrimStart(Framing.WhiteSpace) is [(byte)'}', ..];
        return [.. Encoding.UTF8.GetBytes(isEmpty ? member : $"{member},"), .. json[1..]];
    }

    /// <summary>Returns how many values the message holds.</summary>
    private int ReadRecords(
        ReadOnlySpan<byte> value,
        MessageContext context,
        Arrival ofMessage,
        List<Rejection> rejections
    )
    {
        Record? attributes = context.Headers is null ? null : envelopes.CloudEvents.FromHeaders(context.Headers);
        records.Reset();
        int position = Framing.PrefixLength(value);
        int index = 0;
        int rejected = 0;
        for (; malformed <= Limits.RejectionsPerMessage && records.Next(value, ref position, final: true); index++)
        {
            ReadOnlySpan<byte> json = value[records.Start..position];
            bool isObject = records.Fault is null;
            string? key = isObject ? records.Fields.Record.SetKey(mapper.Paths, ofMessage.Key) : null;
            bool needsAttributes = isObject && attributes is not null && !records.Fields.Record.IsCloudEvent;
            Arrival arrival = ofMessage with { Place = ofMessage.Place + index };
            int first = events.Count;
            envelopes.Open(records, json, new(arrival, attributes));
            foreach (ref FleetEvent e in CollectionsMarshal.AsSpan(events)[first..])
            {
                e = e.Source?.Kind == SourceKind.Tag ? e with { Place = index } : e;
            }

            if (firstFault is null)
            {
                continue;
            }

            if (++rejected <= Limits.RejectionsPerMessage)
            {
                json = key is null ? json : WithKey(json, key);
                byte[] payload = needsAttributes
                    ? envelopes.CloudEvents.Structured(json, context.Headers!)
                    : (json.IsEmpty ? value : json).ToArray();
                rejections.Add(RejectionOf(payload, index, arrival));
            }
            else if (rejected == Limits.RejectionsPerMessage + 1)
            {
                (firstFault, faults) = (
                    $"the message has more than {Limits.RejectionsPerMessage} bad records; this is the rest of it",
                    1
                );
                rejections.Add(RejectionOf(value[records.Start..].ToArray(), index, arrival));
            }

            (firstFault, faults) = (null, 0);
            subjects.Take();
        }

        return index;
    }

    private Rejection RejectionOf(byte[] payload, int index, Arrival arrival) =>
        new(
            payload,
            faults > 1 ? $"{firstFault} (and {faults - 1} more bad records in this envelope)" : firstFault!,
            index
        )
        {
            Arrival = arrival.Save(),
            Subjects = subjects.Take(),
        };
}
