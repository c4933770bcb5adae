using System.Runtime.InteropServices;
using EsosStream.Formats.Accounts;
using EsosStream.Formats.Fleets;
using EsosStream.Formats.Messages;
using EsosStream.Formats.Samples;
using EsosStream.Formats.Times;
using EsosStream.Monitoring.Decisions;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Time;

namespace EsosStream.Formats.Records;

/// <summary>Why a record was not taken.</summary>
/// <param name="Column">The column or JSON path at fault.</param>
internal sealed record Problem(string Column, string Reason);

/// <summary>The one way from a record to events, for Kafka, HTTP and files alike. Not thread-safe.</summary>
internal sealed class EventMapper
{
    public const string UnnamedHint = "; if all are alike and the log names none, write constants: {component: \"*\"}";

    public const string Wrapped =
        "it is a JSON object or array, where one value is needed; "
        + "map the path of the value that is wrapped in it, or work it out under the fleet's input.compute";

    private readonly FleetInput[] inputs;
    private readonly PlaceReader places = new();
    private readonly SignalReader signals;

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

    public static Problem Explain(FieldFault fault, Record record, FieldMap fields)
    {
        string reason = fields.Get(record, fault.Field).Kind switch
        {
            CellKind.Formula => "it is a formula that was saved without its result; "
                + "open the workbook in a spreadsheet program and save it",
            CellKind.Nested => Wrapped,
            CellKind.Conflicting => "it is given twice, with different values",
            CellKind.Absent when fault.Field is not (Field.Type or Field.Until) =>
                $"{fault.Reason}; if it goes by another name, "
                    + "give that under the fleet's input.fields (for files also --field)"
                    + (fault.Field == Field.Component ? UnnamedHint : ""),
            _ => fault.Reason,
        };
        return new(record.Column ?? fields.NameOf(record, fault.Field), reason);
    }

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
        FieldFault? badFlag = ReadRetracted(record, fields, out bool retracted);
        FieldFault? badRevision = input.Times.ReadRevision(record, Conventions, out double? stated);
        if ((badName ?? badFlag ?? badRevision) is { } fault)
        {
            return Explain(fault, record, fields);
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
                : ReadEvents(record, input, type!.Value, events);
        return fault is null
            ? ReadingsBeside(record, input, type!.Value, events)
            : Explain(fault.Value, record, fields);
    }

    /// <summary>A row that tells of an event may have the mapping's readings filled in too.</summary>
    private Problem? ReadingsBeside(Record record, FleetInput input, EventType type, List<FleetEvent> events) =>
        input.Fields.Readings.Length > 0
        && type is not (EventType.Reading or EventType.Heartbeat)
        && input.Fields.HasReadings(record)
            ? signals.Read(record, input, EventType.Reading, events)
            : null;

    private FieldFault? ReadEvents(Record record, FleetInput input, EventType type, List<FleetEvent> events)
    {
        FieldMap fields = input.Fields;
        if (ReadRetracted(record, fields, out bool retracted) is { } badFlag)
        {
            return badFlag;
        }

        if (
            places.Read(
                fields.Get(record, Field.System),
                fields.Get(record, Field.Component),
                input,
                type,
                out Place place
            ) is
            { } badPlace
        )
        {
            return badPlace;
        }

        // What was stored before the register changed must stay retractable.
        if (!retracted && PlaceReader.Lacks(input.Fleet, place) is { } lacking)
        {
            return new(Field.Component, lacking);
        }

        Cell ageCell = fields.Get(record, Field.Age);
        if (ReadAge(ageCell, out double age) is { } badAge)
        {
            return new(Field.Age, badAge);
        }

        if (input.Times.ReadStart(record, Conventions, out ParsedTime time) is { } badTime)
        {
            return badTime;
        }

        // Only a start's age has an effect. An elapsed log may count cycles, and a stored mistake must be retractable.
        bool limitsAge = type == EventType.Started && !time.Elapsed && !retracted;
        if (limitsAge && Ages.Fault(age, input.Fleet.TimeUnit, time.Instant) is { } impossible)
        {
            return new(Field.Age, $"{Names.Quote(ageCell.Text)} {impossible}");
        }

        if (input.Times.ReadRevision(record, Conventions, out double? revision) is { } badRevision)
        {
            return badRevision;
        }

        var read = new Event(time.Instant, type, place.Subject, age, retracted)
        {
            Revision = type == EventType.Heartbeat ? 0 : revision ?? 0,
        };
        if (
            record.Standard
            && record.Has(FieldPaths.Outage)
            && !OutageLink.TryApply(record[FieldPaths.Outage].Text, ref read)
        )
        {
            return new(Field.Until, "esosOutage is not as esos wrote it");
        }

        if (input.Times.ReadEnd(record, type, time, Latest, Conventions, out ParsedTime? end) is { } badEnd)
        {
            return badEnd;
        }

        if (end is null && type is EventType.Removed or EventType.Stopped)
        {
            if (input.Times.ReadDue(record, time, Conventions, out Instant? due) is { } badDue)
            {
                return badDue;
            }

            read = read with { Until = due ?? read.Until };
        }

        if (FutureFault(time, read, hasEnd: end is not null, record.Standard) is { } ahead)
        {
            return new(Field.Time, ahead);
        }

        var first = new FleetEvent(input.FleetAt(time), place.System, read);
        if (end is null)
        {
            events.Add(first);
            return null;
        }

        return FieldFault.Of(Field.Until, AddOutage(first, end.Value, input, events));
    }

    /// <summary>Adds the event that begins an outage, and the one that ends it.</summary>
    private string? AddOutage(FleetEvent first, ParsedTime end, FleetInput input, List<FleetEvent> events)
    {
        Event start = first.Event;
        if (EventTypes.EndOf(start.Type) is not { } ending)
        {
            return $"a {EventTypes.Name(start.Type)} event is no outage, so it cannot have an end";
        }

        bool mayBePlanned = start.Type is EventType.Failed or EventType.Removed or EventType.Stopped;
        if (!mayBePlanned && FutureFault(end) is { } future)
        {
            events.Add(first);
            return $"{future}; the outage was taken as still open";
        }

        bool ownsEnd = mayBePlanned && end.Elapsed == first.Fleet.Elapsed;
        start = ownsEnd ? start with { Until = end.Instant } : start;
        Event last = ownsEnd ? start.OwnEnd() : start with { Time = end.Instant, Type = ending, Age = 0 };
        events.Add(first with { Event = start });
        events.Add(new(input.FleetAt(end), first.System, last));
        return null;
    }

    /// <param name="isOwn">Whether esos wrote the record, with an outage's two events apart.</param>
    private string? FutureFault(ParsedTime time, Event start, bool hasEnd, bool isOwn)
    {
        bool isPlan = start.Type switch
        {
            EventType.Removed => hasEnd || start.Retracted || start.Until is not null,
            EventType.Stopped => hasEnd || isOwn || start.Retracted || start.Until is not null,
            _ => isOwn && Job.CanBePlanned(start),
        };
        if (FutureFault(time) is not { } fault || (isPlan && (isOwn || time.Instant <= Latest + Job.Furthest)))
        {
            return null;
        }

        bool couldBePlan = start.Type is EventType.Removed or EventType.Stopped;
        return couldBePlan ? $"{fault}; planned work needs an 'until', and begins within two years" : fault;
    }

    private string? FutureFault(ParsedTime time) =>
        time.Elapsed || Latest is null || time.Instant <= Latest
            ? null
            : $"{time.Instant.ToUtc():yyyy-MM-dd'T'HH:mm:ss'Z'} lies more than 5 minutes in the future; "
                + "check the sender's clock and the fleet's timeZone";

    private string? ReadAge(Cell cell, out double age)
    {
        age = 0;
        if (cell.IsBlank)
        {
            return null;
        }

        if (
            !Numbers.TryRead(cell, Conventions, out age, out string? ambiguity)
            || age is < 0 or > TimeReader.LargestElapsed
        )
        {
            return ambiguity ?? $"{Names.Quote(cell.Text)} is not an age: that is a number of time units, from 0 up";
        }

        // Minus zero is stored as zero.
        age = Math.Abs(age);
        return null;
    }

    public static FieldFault? ReadRetracted(Record record, FieldMap fields, out bool retracted)
    {
        Cell cell = fields.Get(record, Field.Retracted);
        string word = cell.IsBlank ? "false" : Names.Loose(cell.Text);
        retracted = record.Change is { IsGone: true } || word is "true" or "t" or "yes" or "y" or "1" or "wahr" or "ja";
        return retracted || word is "false" or "f" or "no" or "n" or "0" or "falsch" or "nein"
            ? null
            : new(Field.Retracted, $"{Names.Quote(cell.Text)} is neither true nor false");
    }
}
