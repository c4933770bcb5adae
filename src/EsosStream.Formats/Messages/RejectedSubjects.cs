using EsosStream.Formats.Records;
using EsosStream.Formats.Times;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Feeds;

namespace EsosStream.Formats.Messages;

/// <summary>Gathers what the bad records of one rejection were about, as far as that can be read.</summary>
internal sealed class RejectedSubjects(EventMapper mapper)
{
    private const int Most = 1000;

    private readonly PlaceReader places = new();
    private readonly HashSet<RejectedSubject> found = [];

    public void Add(Record record)
    {
        if (found.Count >= Most || mapper.Fleets.Find(record, out _) is not { } input)
        {
            return;
        }

        // An unknown type is taken for one that concerns a component, as most do.
        FieldMap fields = input.Fields;
        fields.ReadType(record, out EventType? type);
        Cell component = fields.Get(record, Field.Component);
        FieldFault? badPlace = places.Read(
            fields.Get(record, Field.System),
            component,
            input,
            type ?? EventType.Failed,
            out Place place
        );
        string? system = badPlace?.Field == Field.System || place.System.Length == 0 ? null : place.System;
        ReadOnlySpan<char> name = SystemName.Of(fields.Get(record, Field.Record));
        if (system is null && Names.Fault(name) is not null)
        {
            return;
        }

        bool hasRevision = input.Revisions.Read(record, mapper.Conventions, out double? revision) is null;
        bool hasTime = mapper.ReadTime(record, input, out ParsedTime time) is null;
        found.Add(
            new(input.Fleet.Name, system, Names.Fault(name) is null ? name.ToString() : null)
            {
                Component = badPlace is null ? place.Subject.NameIn(input.Fleet) ?? "" : null,
                Revision = hasRevision ? revision ?? 0 : null,
                Time = hasTime ? time.Instant.ToUtc() : null,
            }
        );
    }

    /// <summary>Those that were added since the last call.</summary>
    public RejectedSubject[] Take()
    {
        RejectedSubject[] all = [.. found];
        found.Clear();
        return all;
    }
}
