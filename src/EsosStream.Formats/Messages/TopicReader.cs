using System.Runtime.InteropServices;
using System.Text;
using EsosStream.Formats.Fleets;
using EsosStream.Formats.Records;
using EsosStream.Monitoring.Decisions;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Time;

namespace EsosStream.Formats.Messages;

/// <summary>Reads the messages of one origin.</summary>
internal sealed class TopicReader
{
    private readonly EventMapper mapper;
    private readonly JsonRecords records;
    private readonly Envelopes envelopes;
    private readonly string? boundFleet;
    private readonly int keySlot;

    // Debezium follows each delete with a tombstone, which then says nothing new.
    private bool expectsTombstones;

    public TopicReader(FleetCatalog catalog, Origin origin)
    {
        mapper = new(catalog, origin);
        records = new(mapper.Paths);
        envelopes = new(mapper.Paths);
        boundFleet = catalog.BoundTo(origin)?.Name;
        keySlot = mapper.Paths.SlotOf(RecordRules.Key);
        expectsTombstones = mapper.Inputs.Any(input =>
            input.Fleet.Name == boundFleet && input.Fields.Maps(Field.Record)
        );
    }

    public EventMapper Mapper => mapper;

    public void Read(
        ReadOnlySpan<byte> value,
        MessageContext context,
        List<FleetEvent> events,
        List<Rejection> rejections
    )
    {
        if (value.IsEmpty && expectsTombstones)
        {
            mapper.Ignored++;
            return;
        }

        string? declared = context.Headers is null ? null : DeclaredFormat(context.Headers);
        if ((context.DecodingFault ?? Framing.Unreadable(value, declared)) is { } unreadable)
        {
            rejections.Add(new(value.ToArray(), unreadable, 0));
            return;
        }

        mapper.Fleets.Default = context.DefaultFleet ?? boundFleet;
        string? key = keySlot == FieldPaths.NoSlot || context.Key is null ? null : KeyText(context.Key);
        mapper.Latest = Instant.From(context.Now + Job.Skew);
        Record? attributes = context.Headers is null ? null : envelopes.FromHeaders(context.Headers);
        records.Reset();
        int start = Framing.PrefixLength(value);
        int position = start;
        int index = 0;
        int rejected = 0;

        // These may each cost an exception, so reading gives up after too many.
        int malformed = 0;
        for (; malformed <= Limits.RejectionsPerMessage && records.Next(value, ref position, final: true); index++)
        {
            ReadOnlySpan<byte> json = value[records.Start..position];
            bool plain = records.Fault is null && !envelopes.Wraps(records.Fields);
            records.Fields.Record.Envelope = attributes;
            bool takesKey = key is not null && records.Fault is null && !records.Fields.Record.Has(keySlot);
            if (takesKey)
            {
                records.Fields.Record.Set(keySlot, CellKind.Text, key);
            }

            expectsTombstones |= records.Fault is null && records.Fields.Change is not null;
            int first = events.Count;
            string? reason = plain
                ? Explain(mapper.Read(records.Fields.Record, events))
                : records.Fault ?? ReadEnvelope(json, events);
            foreach (ref FleetEvent e in CollectionsMarshal.AsSpan(events)[first..])
            {
                e = e.Source?.Kind == SourceKind.Tag ? e with { Place = index } : e;
            }

            if (reason is null)
            {
                continue;
            }

            malformed += plain ? 0 : 1;
            rejected++;
            if (rejected <= Limits.RejectionsPerMessage)
            {
                json = takesKey ? Envelopes.WithKey(json, key!) : json;
                ReadOnlySpan<byte> own = json.IsEmpty ? value : json;
                byte[] payload =
                    plain && attributes is not null ? envelopes.Structured(json, context.Headers!) : own.ToArray();
                rejections.Add(new(payload, reason, index));
            }
            else if (rejected == Limits.RejectionsPerMessage + 1)
            {
                reason = $"the message has more than {Limits.RejectionsPerMessage} bad records; this is the rest of it";
                rejections.Add(new(value[records.Start..].ToArray(), reason, index));
            }
        }

        if (index == 0 && value[start..].TrimStart(Framing.WhiteSpace) is not [(byte)'[', ..])
        {
            rejections.Add(new(value.ToArray(), "the message holds no JSON object", 0));
        }
    }

    // A longer one could name nothing, and would be copied into each rejection.
    private static string KeyText(byte[] key) => Encoding.UTF8.GetString(key, 0, Math.Min(key.Length, Limits.KeyBytes));

    private static string? DeclaredFormat(IReadOnlyList<KeyValuePair<string, string>> headers) =>
        headers.Any(header => header.Key == "__value_schema_id")
            ? "__value_schema_id"
            : headers
                .FirstOrDefault(header => header.Key.Equals("content-type", StringComparison.OrdinalIgnoreCase))
                .Value;

    private static string? Explain(Problem? problem) =>
        problem is null ? null : $"{Names.Printable(problem.Column, 60)}: {problem.Reason}";

    /// <summary>
    /// An envelope is rejected once and whole, since its records need it. Reading the good ones again changes nothing.
    /// </summary>
    private string? ReadEnvelope(ReadOnlySpan<byte> json, List<FleetEvent> events)
    {
        string? first = null;
        int count = 0;
        void Refuse(string? reason)
        {
            first ??= reason;
            count += reason is null ? 0 : 1;
        }

        envelopes.Open(json, records.Fields, record => Refuse(Explain(mapper.Read(record, events))), Refuse);
        return count > 1 ? $"{first} (and {count - 1} more bad records in this envelope)" : first;
    }
}
