using EsosStream.Formats.Accounts;
using EsosStream.Formats.Records;
using EsosStream.Monitoring.Events;

namespace EsosStream.Formats.Samples;

/// <summary>Finds the samples in a record, for the fleets that have <c>input.tags</c>. Not thread-safe.</summary>
internal sealed class SampleReader(EventMapper mapper, PlaceReader places)
{
    private readonly FleetInput[] sampled = [.. mapper.Inputs.Where(input => input.Tags is not null)];
    private readonly List<FoundTag> found = [];
    private readonly SampleValues values = new(mapper);

    /// <summary>False if the record is to be read as an event.</summary>
    /// <param name="input">The fleet whose samples it holds, if that is clear.</param>
    public bool TryRead(Record record, List<FleetEvent> events, out FleetInput? input, out Problem? problem)
    {
        (input, problem) = (null, null);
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

        values.BeginRecord();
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

        input = named ?? values.Timed;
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

        values.BeginRecord();
        return values.Add(record, input, place, new(SourceKind.Tag, tag.ToString()), type, events);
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
        foreach (FoundTag one in found)
        {
            Problem? next = values.Read(record, one, other, events);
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

        static bool IsListed(FoundTag one) => one.Input.Fleet.Systems.Contains(one.Place.System);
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
}
