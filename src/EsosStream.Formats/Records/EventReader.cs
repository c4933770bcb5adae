using EsosStream.Formats.Times;
using EsosStream.Monitoring.Decisions;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Time;

namespace EsosStream.Formats.Records;

/// <summary>Reads the event of a record whose type is known, or the two events of an outage.</summary>
internal sealed class EventReader(EventMapper mapper, PlaceReader places)
{
    public FieldFault? Read(Record record, FleetInput input, EventType type, List<FleetEvent> events)
    {
        FieldMap fields = input.Fields;
        if (fields.ReadRetracted(record, out bool retracted) is { } badFlag)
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

        if (input.Times.ReadStart(record, mapper.Conventions, out ParsedTime time) is { } badTime)
        {
            return badTime;
        }

        // Only a start's age has an effect. An elapsed log may count cycles, and a stored mistake must be retractable.
        bool limitsAge = type == EventType.Started && !time.Elapsed && !retracted;
        if (limitsAge && Ages.Fault(age, input.Fleet.TimeUnit, time.Instant) is { } impossible)
        {
            return new(Field.Age, $"{Names.Quote(ageCell.Text)} {impossible}");
        }

        if (input.Revisions.Read(record, mapper.Conventions, out double? revision) is { } badRevision)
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

        if (input.Ends.Read(record, type, time, mapper.Latest, mapper.Conventions, out ParsedTime? end) is { } badEnd)
        {
            return badEnd;
        }

        if (end is null && type is EventType.Removed or EventType.Stopped)
        {
            if (input.Ends.ReadDue(record, time, mapper.Conventions, out Instant? due) is { } badDue)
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
        if (!mayBePlanned && mapper.FutureFault(end) is { } future)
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
        if (
            mapper.FutureFault(time) is not { } fault
            || (isPlan && (isOwn || time.Instant <= mapper.Latest + Job.Furthest))
        )
        {
            return null;
        }

        bool couldBePlan = start.Type is EventType.Removed or EventType.Stopped;
        return couldBePlan ? $"{fault}; planned work needs an 'until', and begins within two years" : fault;
    }

    private string? ReadAge(Cell cell, out double age)
    {
        age = 0;
        if (cell.IsBlank)
        {
            return null;
        }

        if (
            !Numbers.TryRead(cell, mapper.Conventions, out age, out string? ambiguity)
            || age is < 0 or > TimeReader.LargestElapsed
        )
        {
            return ambiguity ?? $"{Names.Quote(cell.Text)} is not an age: that is a number of time units, from 0 up";
        }

        // Minus zero is stored as zero.
        age = Math.Abs(age);
        return null;
    }
}
