using EsosStream.Formats.Accounts;
using EsosStream.Formats.Records;
using EsosStream.Formats.Times;
using EsosStream.Monitoring.Events;

namespace EsosStream.Formats.Samples;

/// <summary>A tag of a record, with the entry that it matches and what it is about.</summary>
internal readonly record struct FoundTag(FleetInput Input, TagMatch Match, Place Place);

/// <summary>Turns the values of one record's tags into what they mean. Not thread-safe.</summary>
internal sealed class SampleValues(EventMapper mapper)
{
    private ParsedTime time;

    /// <summary>The fleet for which the record's time has been read, so that its further samples need not.</summary>
    public FleetInput? Timed { get; private set; }

    public void BeginRecord() => Timed = null;

    public Problem? Read(Record record, FoundTag one, OtherField? other, List<FleetEvent> events)
    {
        FieldMap fields = one.Input.Fields;
        Cell value = other is { } field ? record.ValueOf(field) : fields.Get(record, Field.Value);

        // A historian that logs by exception leaves a cell empty while the value holds.
        if (other is not null && value.IsEmpty)
        {
            return null;
        }

        Cell quality = fields.Get(record, Field.Quality);
        bool isGood = one.Input.Tags!.Qualities.IsGood(quality);
        if (!quality.IsEmpty)
        {
            one.Input.Use.CountQuality(quality.Text, isGood);
        }

        EventType? type = EventType.Heartbeat;
        float reading = 0;
        if (isGood && ReadMeaning(value, one, out type, out reading) is { } fault)
        {
            return new(one.Match.Source.Name, fault);
        }

        // A signal of bad quality leaves a gap, which shows as silence.
        if (type is { } known && !(known == EventType.Heartbeat && one.Match.Values.HasOnlySignals))
        {
            Source source = Event.IsSignal(known) ? one.Match.Values.Signal : one.Match.Source;
            if (Add(record, one.Input, one.Place, source, known, events) is { } badTime)
            {
                return badTime.Explain(record, fields);
            }

            events[^1] = events[^1] with { Value = reading };
        }

        if (type is null or EventType.Heartbeat)
        {
            mapper.LeaveOut(type is null ? Fate.IgnoredCode : Fate.BadQuality);
        }

        return null;
    }

    /// <param name="type">That of a heartbeat if the value is a sign that there is none.</param>
    private string? ReadMeaning(Cell value, FoundTag one, out EventType? type, out float reading)
    {
        (type, reading) = (null, 0);
        ValueTable values = one.Match.Values;
        if (value.Kind is CellKind.Absent or CellKind.Nested or CellKind.Conflicting or CellKind.Formula)
        {
            return value.Kind switch
            {
                CellKind.Absent => "the value is missing",
                CellKind.Nested => FieldFault.Wrapped,
                _ => "its value is not one number or word",
            };
        }

        if (values.Formula is { } formula && !Qualities.IsMissing(value))
        {
            Operand result = formula.Evaluate([Operand.Of(value)], mapper.Conventions);
            if (result.Fault is not null)
            {
                return result.Fault;
            }

            value = result.Cell;
        }

        if (values.Rule.Reading is not null)
        {
            string? fault = SignalReader.ReadValue(value, mapper.Conventions, out float? read);
            (type, reading) = (read is null ? EventType.Heartbeat : EventType.Reading, read ?? 0);
            return fault;
        }

        double? number = ValueTable.NumberOf(value.Text);
        if (number is null && Numbers.TryRead(value, mapper.Conventions, out double written, out _))
        {
            number = written;
        }

        Meaning? listed = values.FindListed(value.Text, number);
        bool isMissing = listed is null && number is null && Qualities.IsMissing(value);
        if (!isMissing && (listed ?? values.Otherwise) is null)
        {
            return $"the value {Names.Quote(value.Text)} has no meaning; give it one, or 'ignore', "
                + "in the entry of input.tags";
        }

        type = isMissing ? EventType.Heartbeat : (listed ?? values.Otherwise)!.Type;
        one.Input.Use.CountValue(values, listed?.Key, value.Text, type);
        return null;
    }

    public FieldFault? Add(
        Record record,
        FleetInput input,
        Place place,
        Source tag,
        EventType type,
        List<FleetEvent> events
    )
    {
        if (Timed != input && mapper.ReadTime(record, input, out time) is { } badTime)
        {
            Timed = null;
            return badTime;
        }

        Timed = input;
        events.Add(new(input.FleetAt(time), place.System, new(time.Instant, type, place.Subject)) { Source = tag });
        return null;
    }
}
