using EsosStream.Formats.Accounts;
using EsosStream.Formats.Samples;
using EsosStream.Formats.Times;
using EsosStream.Monitoring.Fleets;

namespace EsosStream.Formats.Records;

/// <summary>A fleet with all that reading its records needs.</summary>
internal sealed class FleetInput
{
    private readonly Fleet elapsed;

    /// <param name="follow">Makes what keeps the account of its mapping.</param>
    public FleetInput(Fleet fleet, FieldMap fields, ListedNames listed, Func<FleetInput, MappingUse> follow)
    {
        (Fleet, Fields, Listed) = (fleet, fields, listed);
        elapsed = fleet.InElapsedTime();
        var times = new TimeReader(fleet.TimeZone, fields.Mapping.TimeFormat, fields.Mapping.ClockChange);
        Times = new(fleet, fields, times);
        Ends = new(fleet, fields, times, Times);
        Revisions = new(fields, times);
        Components = new(fleet.Components.Select((name, index) => (name, index)));
        Tags = fields.Mapping.Tags.Count > 0 ? new(fields.Mapping) : null;
        Use = follow(this);
    }

    public Fleet Fleet { get; }

    public FieldMap Fields { get; }

    public RecordTimes Times { get; }

    public RecordEnds Ends { get; }

    public RecordRevisions Revisions { get; }

    public NameTable<int> Components { get; }

    public ListedNames Listed { get; }

    /// <summary>Null unless its mapping reads samples.</summary>
    public TagTable? Tags { get; }

    public MappingUse Use { get; }

    /// <summary>The fleet on whose time line this time lies.</summary>
    public Fleet FleetAt(ParsedTime time) => time.Elapsed ? elapsed : Fleet;
}
