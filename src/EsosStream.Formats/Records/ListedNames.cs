using EsosStream.Monitoring.Fleets;

namespace EsosStream.Formats.Records;

/// <summary>The component of a system that an asset tag stands for.</summary>
internal sealed record Asset(string System, int Component);

/// <summary>Finds a fleet's listed systems and its asset tags, whatever their case and spacing.</summary>
internal sealed class ListedNames(Fleet fleet)
{
    // Sorted, so that where two listed names are spelt alike, every process takes the same one.
    private readonly NameTable<string> systems = new(
        fleet.Systems.Order(StringComparer.Ordinal).Select(name => (name, name)),
        takesCodes: false
    );
    private readonly NameTable<Asset> assets = new(
        fleet.Specs.SelectMany(spec => spec.Value.Tags, (spec, tag) => (tag.Tag, new Asset(spec.Key, tag.Component))),
        takesCodes: false
    );

    public bool HasTags { get; } = fleet.Specs.Values.Any(spec => spec.Tags.Count > 0);

    public string? SystemNamed(ReadOnlySpan<char> name) =>
        fleet.Systems.Count > 0 && systems.TryFind(name, out string system) ? system : null;

    public Asset? Tagged(ReadOnlySpan<char> tag) => HasTags && assets.TryFind(tag, out Asset asset) ? asset : null;

    public bool Knows(ReadOnlySpan<char> name) => SystemNamed(name) is not null || Tagged(name) is not null;
}
