using System.Runtime.InteropServices;
using EsosStream.Formats.Accounts;
using EsosStream.Formats.Fleets;
using EsosStream.Formats.Messages;
using EsosStream.Formats.Samples;
using EsosStream.Formats.Times;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Time;

namespace EsosStream.Formats.Records;

/// <summary>The one way from a record to events, for Kafka, HTTP and files alike. Not thread-safe.</summary>
internal sealed class EventMapper
{
    private readonly FleetInput[] inputs;
    private readonly PlaceReader places = new();
    private readonly SignalReader signals;
    private readonly EventReader plain;

    // Why the record at hand has given nothing so far.
    private Fate leftOut;

    /// <param name="adjust">Changes each mapping, as flags do.</param>
    public EventMapper(FleetCatalog catalog, Origin origin, Func<InputMapping, InputMapping>? adjust = null)
    {
        InputMapping[] mappings =
        [
            .. catalog
                .Fleets.Select(fleet => catalog.InputOf(fleet).For(origin))
                .Select(adjust ?? (mapping => mapping)),
        ];
        Paths = new(mappings);
        inputs =
        [
            .. catalog.Fleets.Zip(mappings, (fleet, mapping) =>
                new FleetInput(fleet, new(mapping, Paths, origin.File), catalog.ListedOf(fleet), input =>
                    new(input, Paths, Book, isAlone: mappings.Length == 1)
                )
            ),
        ];
        Fleets = new(inputs);
        Samples = new(this, places);
        signals = new(this, places);
        plain = new(this, places);
        Conventions = new(Book);
    }

    public FieldPaths Paths { get; }

    public IReadOnlyList<FleetInput> Inputs => inputs;

    public Conventions Conventions { get; set; }

    /// <summary>Counts every record that is not rejected. Whoever keeps the rejections counts those.</summary>
    public AccountBook Book { get; } = new();

    public FleetFinder Fleets { get; }

    public SampleReader Samples { get; }

    /// <summary>That of a version of a record which gives none.</summary>
    public double DefaultRevision { get; init; }

    /// <summary>The latest instant that is not in the future.</summary>
    public Instant? Latest { get; set; }

    /// <summary>Counts the records and the samples that were left out.</summary>
    public long Ignored { get; private set; }

    /// <summary>
    /// Adds the record's events: none if it is ignored.
    /// An outage whose end is still to come gives both its event and a problem.
    /// </summary>
    public Problem? Read(Record record, List<FleetEvent> events)
    {
        int first = events.Count;
        (leftOut, record.Conventions) = (Fate.Empty, Conventions);
        if (!Samples.TryRead(record, events, out FleetInput? input, out Problem? problem))
        {
            input = Fleets.Find(record, out Problem? unknown);
            problem = input is null ? UnlessUnwanted(record, unknown) : ReadFor(input, record, events);
        }

        if (problem is not null || events.Count == first)
        {
            problem = input?.Fields.Rules.Miscalculation(record) ?? problem;
        }

        input?.Use.See(record);
        if (problem is null && !record.PartOfRow)
        {
            Count(CollectionsMarshal.AsSpan(events)[first..]);
        }

        return problem;
    }

    /// <summary>Says why the record at hand, or one of its samples, gives nothing.</summary>
    public void LeaveOut(Fate why)
    {
        leftOut = why;
        Ignored++;
    }

    private void Count(ReadOnlySpan<FleetEvent> made)
    {
        foreach (ref readonly FleetEvent e in made)
        {
            bool isSample = e.Source?.Kind == SourceKind.Tag;
            if (e.Event.Retracted || (isSample && e.Event.Type != EventType.Heartbeat))
            {
                Book.Count(isSample ? Fate.Samples : Fate.Retraction);
                return;
            }

            if (!isSample && !e.SaysNothing)
            {
                Book.Count(e.Event.Type);
                return;
            }
        }

        Book.Count(leftOut);
    }

    private Problem? UnlessUnwanted(Record record, Problem? unknownFleet)
    {
        foreach (FleetInput any in inputs)
        {
            if (any.Fields.Rules.Keeps(record))
            {
                return unknownFleet;
            }
        }

        LeaveOut(Fate.Filtered);
        return null;
    }

    private Problem? ReadFor(FleetInput input, Record record, List<FleetEvent> events)
    {
        if (input.Fields.Get(record, Field.Record) is { IsBlank: false } id)
        {
            return ReadVersion(record, id, input, events);
        }

        Problem? problem = ReadContent(record, input, events);
        return record.Change is { } change ? change.WithoutKey(problem, record, input.Fields) : problem;
    }

    public FieldFault? ReadTime(Record record, FleetInput input, out ParsedTime time) =>
        input.Times.ReadStart(record, Conventions, out time) ?? FieldFault.Of(Field.Time, FutureFault(time));

    public string? FutureFault(ParsedTime time) =>
        time.Elapsed || Latest is null || time.Instant <= Latest
            ? null
            : $"{time.Instant.ToUtc():yyyy-MM-dd'T'HH:mm:ss'Z'} lies more than 5 minutes in the future; "
                + "check the sender's clock and the fleet's timeZone";

    /// <summary>
    /// A version that is retracted, or whose code is ignored, says nothing, and still replaces the others.
    /// </summary>
    private Problem? ReadVersion(Record record, Cell id, FleetInput input, List<FleetEvent> events)
    {
        FieldMap fields = input.Fields;

        // A row that a change moves out of the filter still replaces what it was.
        if (!fields.Rules.Keeps(record, record.Change is null ? null : RowChange.NamesOrigin))
        {
            LeaveOut(Fate.Filtered);
            return null;
        }

        ReadOnlySpan<char> name = SystemName.Of(id);
        FieldFault? badName = FieldFault.Of(
            Field.Record,
            Names.Fault(name) is { } why ? $"the name {Names.Quote(name)} {why}" : null
        );
        FieldFault? badFlag = fields.ReadRetracted(record, out bool retracted);
        FieldFault? badRevision = input.Revisions.Read(record, Conventions, out double? stated);
        if ((badName ?? badFlag ?? badRevision) is { } fault)
        {
            return fault.Explain(record, fields);
        }

        int first = events.Count;
        bool saysNothing = retracted || (record.Standard && !record.Has((int)Field.Time));
        Problem? problem = saysNothing ? null : ReadContent(record, input, events);
        if (problem is null && events.Count == first)
        {
            events.Add(new(input.Fleet, "", new(default, EventType.Heartbeat, Retracted: retracted)));
        }
        else if (problem is null && events[first].Event.Type == EventType.Heartbeat)
        {
            return null;
        }

        var source = new Source(SourceKind.Record, name.ToString());
        double revision = stated ?? (record.Standard ? 0 : DefaultRevision);
        foreach (ref FleetEvent e in CollectionsMarshal.AsSpan(events)[first..])
        {
            e = e.IsSignal ? e : e with { Source = source, Event = e.Event with { Revision = revision } };
        }

        return problem;
    }

    private Problem? ReadContent(Record record, FleetInput input, List<FleetEvent> events)
    {
        FieldMap fields = input.Fields;
        if (input.Tags is not null && fields.Rules.Keeps(record) && fields.LacksType(record))
        {
            return Samples.ReadTagless(record, input);
        }

        string? badType = fields.ReadType(record, out EventType? type);
        if (badType is null && type is null && !fields.Rules.Keeps(record))
        {
            LeaveOut(Fate.Filtered);
            return null;
        }

        if (badType is null)
        {
            input.Use.CountCode(record, type);
            if (type is null)
            {
                LeaveOut(Fate.IgnoredCode);
                return null;
            }
        }

        if (fields.Rules.Misfit(record) is { } misfit)
        {
            return misfit;
        }

        if (type is { } known && Event.IsSignal(known))
        {
            return signals.Read(record, input, known, events) ?? ReadingsBeside(record, input, known, events);
        }

        FieldFault? fault = FieldFault.Of(Field.Type, badType);
        fault ??=
            record.Standard && record.Has((int)Field.Tag)
                ? Samples.ReadWritten(record, input, type!.Value, events)
                : plain.Read(record, input, type!.Value, events);
        return fault is null ? ReadingsBeside(record, input, type!.Value, events) : fault.Value.Explain(record, fields);
    }

    /// <summary>A row that tells of an event may have the mapping's readings filled in too.</summary>
    private Problem? ReadingsBeside(Record record, FleetInput input, EventType type, List<FleetEvent> events) =>
        input.Fields.Readings.Length > 0
        && type is not (EventType.Reading or EventType.Heartbeat)
        && input.Fields.HasReadings(record)
            ? signals.Read(record, input, EventType.Reading, events)
            : null;
}
