using EsosStream.Formats.Fleets;
using EsosStream.Formats.Times;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Time;

namespace EsosStream.Formats.Records;

/// <summary>Why a record was not taken.</summary>
/// <param name="Column">The column or JSON path at fault.</param>
internal sealed record Problem(string Column, string Reason);

/// <summary>The one way from a record to events, for Kafka, HTTP and files alike. Not thread-safe.</summary>
internal sealed class EventMapper
{
    private readonly FleetInput[] inputs;
    private readonly PlaceReader places = new();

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
                new FleetInput(fleet, new(mapping, Paths, origin.File), catalog.ListedOf(fleet))
            ),
        ];
        Fleets = new(inputs);
    }

    public FieldPaths Paths { get; }

    public IReadOnlyList<FleetInput> Inputs => inputs;

    public Conventions Conventions { get; set; } = Conventions.OfMessages;

    public FleetFinder Fleets { get; }

    /// <summary>The latest instant that is not in the future.</summary>
    public Instant? Latest { get; set; }

    /// <summary>Counts the records that a mapping's filter or codes leave out.</summary>
    public int Ignored { get; set; }

    /// <summary>
    /// Adds the record's events: none if it is ignored.
    /// An outage whose end is still to come gives both its event and a problem.
    /// </summary>
    public Problem? Read(Record record, List<FleetEvent> events)
    {
        if (Fleets.Find(record, out Problem? unknown) is not { } input)
        {
            bool unwanted = !Array.Exists(inputs, any => any.Fields.Rules.Keeps(record));
            Ignored += unwanted ? 1 : 0;
            return unwanted ? null : unknown;
        }

        FieldMap fields = input.Fields;
        string? badType = fields.ReadType(record, out EventType? type);
        if (badType is null && type is null)
        {
            Ignored++;
            return null;
        }

        if (fields.Rules.Misfit(record) is { } misfit)
        {
            return misfit;
        }

        return (FieldFault.Of(Field.Type, badType) ?? ReadEvents(record, input, type!.Value, events)) is { } fault
            ? Explain(fault, record, fields)
            : null;
    }

    private static Problem Explain(FieldFault fault, Record record, FieldMap fields)
    {
        string reason = fields.Get(record, fault.Field).Kind switch
        {
            CellKind.Formula => "it is a formula that was saved without its result; "
                + "open the workbook in a spreadsheet program and save it",
            CellKind.Nested => "it is a JSON object or array, where one value is needed",
            CellKind.Conflicting => "it is given twice, with different values",
            CellKind.Absent when fault.Field is not (Field.Type or Field.Until) =>
                $"{fault.Reason}; if it goes by another name, "
                    + "give that under the fleet's input.fields (for files also --field)",
            _ => fault.Reason,
        };
        return new(record.Column ?? fields.NameOf(record, fault.Field), reason);
    }

    private FieldFault? ReadEvents(Record record, FleetInput input, EventType type, List<FleetEvent> events)
    {
        FieldMap fields = input.Fields;
        if (ReadFlag(fields.Get(record, Field.Retracted), out bool retracted) is { } badFlag)
        {
            return new(Field.Retracted, badFlag);
        }

        if (ReadPlace(record, input, type, out string system, out int component) is { } badPlace)
        {
            return badPlace;
        }

        // What was stored before the register changed must stay retractable.
        if (
            component != Event.NoComponent
            && !retracted
            && PlaceReader.Lacks(input.Fleet, system, component) is { } lacking
        )
        {
            return new(Field.Component, lacking);
        }

        Cell ageCell = fields.Get(record, Field.Age);
        if (ReadAge(ageCell, out double age) is { } badAge)
        {
            return new(Field.Age, badAge);
        }

        if (
            (
                input.Times.ReadStart(record, Conventions, out ParsedTime time)
                ?? FieldFault.Of(Field.Time, FutureFault(time))
            ) is
            { } badTime
        )
        {
            return badTime;
        }

        // Only a start's age has an effect. An elapsed log may count cycles, and a stored mistake must be retractable.
        bool limitsAge = type == EventType.Started && !time.Elapsed && !retracted;
        if (limitsAge && Ages.Fault(age, input.Fleet.TimeUnit, time.Instant) is { } impossible)
        {
            return new(Field.Age, $"{Names.Quote(ageCell.Text)} {impossible}");
        }

        if (input.Times.ReadRevision(record, Conventions, out double revision) is { } badRevision)
        {
            return new(Field.Revision, badRevision);
        }

        var read = new Event(time.Instant, type, component, age, retracted)
        {
            Revision = type == EventType.Heartbeat ? 0 : revision,
        };
        if (
            record.Standard
            && record.Has(FieldPaths.Outage)
            && !OutageLink.TryApply(record[FieldPaths.Outage].Text, ref read)
        )
        {
            return new(Field.Until, "esosOutage is not as esos wrote it");
        }

        var first = new FleetEvent(input.FleetAt(time), system, read);
        if (input.Times.ReadEnd(record, type, time, Latest, Conventions, out ParsedTime? end) is { } badEnd)
        {
            return badEnd;
        }

        if (end is null)
        {
            events.Add(first);
            return null;
        }

        return FieldFault.Of(Field.Until, AddOutage(first, end.Value, input, events));
    }

    private FieldFault? ReadPlace(Record record, FleetInput input, EventType type, out string system, out int component)
    {
        component = Event.NoComponent;
        if (
            places.ReadSystem(input.Fields.Get(record, Field.System), input, type, out system, out int? tagged) is
            { } badSystem
        )
        {
            return new(Field.System, badSystem);
        }

        if (!Event.NeedsComponent(type))
        {
            return null;
        }

        if (tagged is { } known)
        {
            component = known;
            return null;
        }

        Cell cell = input.Fields.Get(record, Field.Component);
        if (cell.IsEmpty && PlaceReader.UnknownTag(input, system) is { } unknown)
        {
            return new(Field.System, unknown);
        }

        return PlaceReader.ReadComponent(cell, input, type, system, out component) is { } fault
            ? new(Field.Component, fault)
            : null;
    }

    /// <summary>Adds the event that begins an outage, and the one that ends it.</summary>
    private string? AddOutage(FleetEvent first, ParsedTime end, FleetInput input, List<FleetEvent> events)
    {
        Event start = first.Event;
        if (EventTypes.EndOf(start.Type) is not { } ending)
        {
            return $"a {EventTypes.Name(start.Type)} event is no outage, so it cannot have an end";
        }

        // A repair that is only planned must not hide the failure.
        if (FutureFault(end) is { } future)
        {
            events.Add(first);
            return $"{future}; the outage was taken as still open";
        }

        bool isOfComponent = start.Type is EventType.Failed or EventType.Removed && end.Elapsed == first.Fleet.Elapsed;
        start = isOfComponent ? start with { Until = end.Instant } : start;
        Event last = isOfComponent ? start.OwnEnd() : start with { Time = end.Instant, Type = ending, Age = 0 };
        events.Add(first with { Event = start });
        events.Add(new(input.FleetAt(end), first.System, last));
        return null;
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
            !Numbers.TryRead(cell, Conventions, out age, out string? doubt) || age is < 0 or > TimeReader.LargestElapsed
        )
        {
            return doubt ?? $"{Names.Quote(cell.Text)} is not an age: that is a number of time units, from 0 up";
        }

        // Minus zero is stored as zero.
        age = Math.Abs(age);
        return null;
    }

    private static string? ReadFlag(Cell cell, out bool flag)
    {
        string word = cell.IsBlank ? "false" : Names.Loose(cell.Text);
        flag = word is "true" or "t" or "yes" or "y" or "1" or "wahr" or "ja";
        return flag || word is "false" or "f" or "no" or "n" or "0" or "falsch" or "nein"
            ? null
            : $"{Names.Quote(cell.Text)} is neither true nor false";
    }
}
