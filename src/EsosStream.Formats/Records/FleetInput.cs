using EsosStream.Formats.Samples;
using EsosStream.Formats.Times;
using EsosStream.Monitoring.Fleets;

namespace EsosStream.Formats.Records;

/// <summary>A fleet with all that reading its records needs.</summary>
internal sealed class FleetInput(Fleet fleet, FieldMap fields, ListedNames listed)
{
    private readonly Fleet elapsed = fleet.InElapsedTime();

    public Fleet Fleet => fleet;

    public FieldMap Fields => fields;

    public RecordTimes Times { get; } = new(fleet, fields);

    public NameTable<int> Components { get; } = new(fleet.Components.Select((name, index) => (name, index)));

    public ListedNames Listed => listed;

    /// <summary>Null unless its mapping reads samples.</summary>
    public TagTable? Tags { get; } = fields.Mapping.Tags.Count > 0 ? new(fields.Mapping) : null;

    /// <summary>The fleet on whose time line this time lies.</summary>
    public Fleet FleetAt(ParsedTime time) => time.Elapsed ? elapsed : fleet;
}
