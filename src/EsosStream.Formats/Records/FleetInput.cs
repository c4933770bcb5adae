using EsosStream.Formats.Fleets;
using EsosStream.Formats.Times;
using EsosStream.Monitoring.Fleets;

namespace EsosStream.Formats.Records;

/// <summary>A fleet with all that reading its records needs.</summary>
internal sealed class FleetInput(Fleet fleet, InputMapping mapping, ListedNames listed, FieldPaths paths)
{
    private readonly Fleet elapsed = fleet.InElapsedTime();

    public Fleet Fleet => fleet;

    public FieldMap Fields { get; } = new(mapping, paths);

    public TimeReader Times { get; } = new(fleet.TimeZone, mapping.TimeFormat, mapping.ClockChange);

    public NameTable<int> Components { get; } = new(fleet.Components.Select((name, index) => (name, index)));

    public ListedNames Listed => listed;

    /// <summary>The fleet on whose time line this time lies.</summary>
    public Fleet FleetAt(ParsedTime time) => time.Elapsed ? elapsed : fleet;
}
