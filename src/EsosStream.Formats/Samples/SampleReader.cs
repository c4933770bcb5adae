using EsosStream.Formats.Accounts;
using EsosStream.Formats.Records;
using EsosStream.Formats.Times;
using EsosStream.Monitoring.Events;

namespace EsosStream.Formats.Samples;

/// <summary>Reads the samples in a record, for the fleets that have <c>input.tags</c>. Not thread-safe.</summary>
internal sealed class SampleReader(EventMapper mapper, PlaceReader places)
{
    private readonly FleetInput[] sampled = [.. mapper.Inputs.Where(input => input.Tags is not null)];
    private readonly List<Found> found = [];

    // Of the record at hand.
    private FleetInput? timed;
    private ParsedTime time;

    /// <summary>False if the record is to be read as an event.</summary>
    /// <param name="input">The fleet whose samples it holds, if that is clear.</param>
    public bool TryRead(Record record, List<FleetEvent> events, out FleetInput? input, out Problem? problem)
    {
        (input, problem, timed) = (null, null, null);
        if (sampled.Length == 0 || record.Standard)
        {
            return false;
        }

        FleetInput? named = mapper.Fleets.Find(record, out _, byListing: false);
        ReadOnlySpan<FleetInput> fleets = named is null ? sampled : new ReadOnlySpan<FleetInput>(in named);
        if (
            named is { Tags: null }
            || (named is null && mapper.Fleets.IsNamed(record))
            || !HoldsSamples(record, fleets, isSure: named is not null)
        )
        {
            return false;
        }

        if (named?.Fields.Rules.Keeps(record) == false)
        {
            mapper.LeaveOut(Fate.Filtered);
            input = named;
            return true;
        }

        (int first, long ignored) = (events.Count, mapper.Ignored);
        problem = ReadTag(record, fleets, other: null, events);
        foreach (OtherField other in record.Others)
        {
            Problem? next = ReadTag(record, fleets, other, events);
            problem ??= next;
        }

        if (problem is null && events.Count == first && mapper.Ignored == ignored)
        {
            mapper.LeaveOut(Fate.Empty);
        }

        input = named ?? timed;
        return true;
    }

    /// <summary>
    /// Among samples, a record with neither a tag nor a type is more often a gateway's own message than a failure.
    /// One that may have been meant for a sample or an event is rejected, so that it is kept.
    /// </summary>
    public Problem? ReadTagless(Record record, FleetInput input)
    {
        if (!input.Fields.Get(record, Field.Value).IsEmpty)
        {
            return new(
                input.Fields.NameOf(record, Field.Tag),
                "the sample has a value but no tag; if it is a Sparkplug metric that has only an alias, "
                    + "switch aliases off in the edge node, or map tag: alias"
            );
        }

        if (record.Has((int)Field.System) && record.Has((int)Field.Component))
        {
            return new(
                "type",
                "the record has neither a tag nor a type; in a fleet that has input.tags, "
                    + "a failure must say so with \"type\": \"failed\", or the fleet with input.type"
            );
        }

        mapper.LeaveOut(Fate.NoTagOrType);
        if (mapper.Book.IsNew("tagless"))
        {
            mapper.Book.Warn(
                $"{mapper.Book.Place()}: the record has neither a tag nor a type, so it was left out, as are others like it."
            );
        }

        return null;
    }

    /// <summary>A line that esos wrote, whose type is the sample's meaning.</summary>
    public FieldFault? ReadWritten(Record record, FleetInput input, EventType type, List<FleetEvent> events)
    {
        ReadOnlySpan<char> tag = record[(int)Field.Tag].Text;
        if (Names.Fault(tag) is { } badName)
        {
            return new(Field.Tag, $"the name {Names.Quote(tag)} {badName}");
        }

        Cell component = record[(int)Field.Component];
        bool isOfComponent = type == EventType.Heartbeat ? !component.IsEmpty : Event.NeedsComponent(type);
        if (
            places.Read(record[(int)Field.System], component, input, AnyType(isOfComponent), out Place place) is { } bad
        )
        {
            return bad;
        }

        timed = null;
        return Add(record, input, place, new(SourceKind.Tag, tag.ToString()), type, events);
    }

    private static EventType AnyType(bool isOfComponent) => isOfComponent ? EventType.Failed : EventType.Stopped;

    private static Cell Given(string? text, Record record, FleetInput input, Field field) =>
        text is null ? input.Fields.Get(record, field) : new(CellKind.Text, text);

    private static TagMatch[] MatchesOf(Record record, FleetInput input, OtherField? other)
    {
        TagTable tags = input.Tags!;
        if (tags.NamesAreTags != other.HasValue || !input.Fields.Rules.Keeps(record))
        {
            return [];
        }

        if (other is not { } field)
        {
            return tags.Find(SystemName.Of(input.Fields.Get(record, Field.Tag)));
        }

        TagMatch[] byName = tags.Find(field.Name);
        return byName.Length > 0 || field.Prefix.Length == 0 ? byName : tags.Find(field.Prefix + field.Name);
    }

    /// <summary>
    /// A message of tags that are not ours may name a system and a component too, and must not pass for a failure.
    /// </summary>
    /// <param name="isSure">Whether the record is known to be of a fleet that has tags.</param>
    private bool HoldsSamples(Record record, ReadOnlySpan<FleetInput> fleets, bool isSure)
    {
        foreach (FleetInput input in fleets)
        {
            if (!input.Fields.Get(record, Field.Tag).IsEmpty)
            {
                return true;
            }

            foreach (OtherField other in record.Others)
            {
                if (MatchesOf(record, input, other).Length > 0)
                {
                    return true;
                }
            }
        }

        bool saysWhat =
            mapper.Paths.Finds(record, Field.Type)
            || mapper.Paths.Finds(record, Field.Until)
            || fleets[0].Fields.HasReadings(record);
        return !saysWhat && record.Others.Count > 0 && (isSure || !mapper.Paths.Finds(record, Field.Component));
    }

    private Problem? ReadTag(Record record, ReadOnlySpan<FleetInput> fleets, OtherField? other, List<FleetEvent> events)
    {
        found.Clear();
        bool isMatched = false;
        foreach (FleetInput input in fleets)
        {
            foreach (TagMatch match in MatchesOf(record, input, other))
            {
                isMatched = true;
                Cell system = Given(match.System, record, input, Field.System);
                Cell component = Given(match.Component, record, input, Field.Component);
                FieldFault? fault = places.Read(
                    system,
                    component,
                    input,
                    match.Values.HasOnlySignals ? EventType.Reading : AnyType(match.Values.IsOfComponent),
                    out Place place
                );
                if (fault is null && PlaceReader.Lacks(input.Fleet, place) is null)
                {
                    found.Add(new(input, match, place));
                }
                else if (system.IsEmpty || (component.IsEmpty && !input.Listed.HasTags))
                {
                    return new(match.Source.Name, $"{fault?.Reason}; give it in the entry of input.tags, or map it");
                }
            }
        }

        if (found.Count == 0)
        {
            CountUnknown(record, fleets[0], other, isMatched);
            return null;
        }

        if (ChooseFleet() is { } ambiguous)
        {
            return ambiguous;
        }

        found[0].Input.Use.CountTag(found[0].Match.Values.Rule.Match, MappingUse.Sampled);
        Problem? first = null;
        foreach (Found one in found)
        {
            Problem? next = ReadValue(record, one, other, events);
            first ??= next;
        }

        return first;
    }

    private Problem? ChooseFleet()
    {
        if (found[0].Input != found[^1].Input && found.Exists(IsListed))
        {
            found.RemoveAll(one => !IsListed(one));
        }

        return found[0].Input == found[^1].Input
            ? null
            : new(
                found[0].Match.Source.Name,
                $"the tag fits several fleets ({Names.List(found.Select(one => one.Input.Fleet.Name).Distinct())}); "
                    + "list its system under one of them"
            );

        static bool IsListed(Found one) => one.Input.Fleet.Systems.Contains(one.Place.System);
    }

    /// <param name="isMatched">Whether an entry matches the tag, and only its component is unknown.</param>
    private void CountUnknown(Record record, FleetInput input, OtherField? other, bool isMatched)
    {
        // Beside samples that go by their names, a field of text is more likely a label than a tag.
        ReadOnlySpan<char> tag = other is { } field
            ? isMatched || (input.Tags!.NamesAreTags && ValueTable.NumberOf(record.ValueOf(field).Text) is not null)
                ? field.Name
                : ""
            : input.Fields.Get(record, Field.Tag).Text;
        if (tag.IsEmpty)
        {
            return;
        }

        mapper.LeaveOut(Fate.UnknownTag);
        input.Use.CountTag(
            other is null || isMatched ? tag : "(other fields)",
            isMatched ? "names no component of its system" : "matches no entry"
        );
        if (isMatched && mapper.Book.IsNew("component"))
        {
            mapper.Book.Warn(
                $"{mapper.Book.Place()}: {Names.Quote(tag)} matches an entry of input.tags, but names no component "
                    + "of its system, so it was left out, as are others like it."
            );
        }
    }

    private Problem? ReadValue(Record record, Found one, OtherField? other, List<FleetEvent> events)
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
                return EventMapper.Explain(badTime, record, fields);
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
    private string? ReadMeaning(Cell value, Found one, out EventType? type, out float reading)
    {
        (type, reading) = (null, 0);
        ValueTable values = one.Match.Values;
        if (value.Kind is CellKind.Absent or CellKind.Nested or CellKind.Conflicting or CellKind.Formula)
        {
            return value.Kind switch
            {
                CellKind.Absent => "the value is missing",
                CellKind.Nested => EventMapper.Wrapped,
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

    private FieldFault? Add(
        Record record,
        FleetInput input,
        Place place,
        Source tag,
        EventType type,
        List<FleetEvent> events
    )
    {
        if (timed != input && mapper.ReadTime(record, input, out time) is { } badTime)
        {
            timed = null;
            return badTime;
        }

        timed = input;
        events.Add(new(input.FleetAt(time), place.System, new(time.Instant, type, place.Subject)) { Source = tag });
        return null;
    }

    private readonly record struct Found(FleetInput Input, TagMatch Match, Place Place);
}
