using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;

namespace EsosStream.Formats.Records;

internal readonly record struct Place(string System, Subject Subject);

/// <summary>
/// Reads which system a record is about, and which component. Each method returns why it cannot, or null.
/// </summary>
internal sealed class PlaceReader
{
    private const int CachedNames = 100_000;

    private readonly HashSet<string>.AlternateLookup<ReadOnlySpan<char>> systems =
        new HashSet<string>().GetAlternateLookup<ReadOnlySpan<char>>();

    public FieldFault? Read(Cell systemCell, Cell componentCell, FleetInput input, EventType type, out Place place)
    {
        string? badSystem = ReadSystem(systemCell, input, type, out string system, out int? tagged);
        bool isOfComponent = Event.IsSignal(type)
            ? tagged is not null || !(componentCell.IsBlank || componentCell.Text is Subject.AnyName)
            : Event.NeedsComponent(type);
        place = new(system, isOfComponent && tagged is { } own ? own : Subject.WholeSystem);
        if (badSystem is not null || !isOfComponent || tagged is not null)
        {
            return FieldFault.Of(Field.System, badSystem);
        }

        if (componentCell.IsEmpty && UnknownTag(input, system) is { } unknown)
        {
            return new(Field.System, unknown);
        }

        string? badComponent = ReadComponent(componentCell, input, type, system, out Subject subject);
        place = new(system, subject);
        return FieldFault.Of(Field.Component, badComponent);
    }

    /// <param name="tagged">The component, if the cell holds an asset tag.</param>
    private string? ReadSystem(Cell cell, FleetInput input, EventType type, out string system, out int? tagged)
    {
        (system, tagged) = ("", null);
        if (type == EventType.Heartbeat)
        {
            return null;
        }

        if (cell.Kind == CellKind.Formula)
        {
            return "the system is missing";
        }

        ReadOnlySpan<char> name = SystemName.Of(cell);
        Asset? asset = input.Listed.Tagged(name);
        if ((asset?.System ?? input.Listed.SystemNamed(name)) is { } listed)
        {
            (system, tagged) = (listed, asset?.Component);
            return
                asset is null
                || Event.NeedsComponent(type)
                || Event.IsSignal(type)
                || input.Listed.SystemNamed(name) is not null
                ? null
                : $"{Names.Quote(name)} is the tag of one component, "
                    + $"but a {EventTypes.Name(type)} event is about a whole system";
        }

        if (systems.TryGetValue(name, out system!))
        {
            return null;
        }

        if (Names.Fault(name) is { } fault)
        {
            return cell.IsEmpty ? "the system is missing" : $"the name {Names.Quote(name)} {fault}";
        }

        if (systems.Set.Count >= CachedNames)
        {
            systems.Set.Clear();
        }

        system = name.ToString();
        systems.Set.Add(system);
        return null;
    }

    /// <summary>Why a record that names no component cannot be read, if that is for want of a tag.</summary>
    private static string? UnknownTag(FleetInput input, string system) =>
        input.Listed.HasTags && !input.Fleet.Systems.Contains(system)
            ? $"{Names.Quote(system)} is no asset tag in the register of fleet {Names.Quote(input.Fleet.Name)}, "
                + "and the record names no component"
            : null;

    private static string? ReadComponent(
        Cell cell,
        FleetInput input,
        EventType type,
        string system,
        out Subject subject
    )
    {
        subject = default;
        if (input.Components.TryFind(cell.Text, out int component))
        {
            subject = component;
            return null;
        }

        if (cell.Text is Subject.AnyName)
        {
            subject = Subject.AnyComponent;
            return WhyNamed(input.Fleet, type);
        }

        if (input.Listed.Tagged(SystemName.Of(cell)) is { } asset)
        {
            subject = asset.Component;
            return asset.System == system
                ? null
                : $"the register has {Names.Quote(cell.Text)} in {Names.Quote(asset.System)}, "
                    + $"not in {Names.Quote(system)}";
        }

        if (cell.IsEmpty)
        {
            return $"{(type >= EventType.Idled ? "an" : "a")} {EventTypes.Name(type)} event needs a component";
        }

        if (Names.Fault(cell.Text) is { } fault)
        {
            return $"the name {Names.Quote(cell.Text)} {fault}";
        }

        return $"unknown component {Names.Quote(cell.Text)}; "
            + $"fleet {Names.Quote(input.Fleet.Name)} has {Names.List(input.Fleet.Components)}";
    }

    private static string? WhyNamed(Fleet fleet, EventType type)
    {
        if (type >= EventType.Idled)
        {
            return $"an {EventTypes.Name(type)} event must name its component";
        }

        return fleet.Baselines.All(baseline => baseline.Shared)
            ? null
            : "the component must be named, since the fleet's 'baselines' say that its components differ";
    }

    /// <summary>Null if the system has this component at any time. The fold tells whether it had it then.</summary>
    public static string? Lacks(Fleet fleet, Place place) =>
        fleet.DesignsOf(place.System).EverFitted is var fitted
        && (place.Subject.Component is not { } component || fitted.Contains(component))
            ? null
            : $"the system {Names.Quote(place.System)} has no {Names.Quote(fleet.Components[component])}, "
                + $"only {Names.List(fleet.DesignOf(place.System).LineUp.Select(one => fleet.Components[one]))}";
}
