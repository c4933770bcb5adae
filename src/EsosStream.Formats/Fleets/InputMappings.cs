namespace EsosStream.Formats.Fleets;

/// <summary>All of one fleet's mappings, and the choice among them.</summary>
public sealed class InputMappings(IReadOnlyList<InputMapping> all)
{
    public static InputMappings None { get; } = new([]);

    public IReadOnlyList<InputMapping> All => all;

    /// <summary>
    /// That of records which no mapping claims. One that stands alone reads any topic, not just its own.
    /// </summary>
    public InputMapping General { get; } =
        all is [{ Files: [] } only] ? only : all.FirstOrDefault(IsUnbound) ?? InputMapping.None;

    internal static bool IsUnbound(InputMapping mapping) => mapping is { Topics: [], Files: [] };

    internal InputMapping? BoundTo(Origin origin) => all.FirstOrDefault(mapping => mapping.IsFor(origin));

    internal InputMapping For(Origin origin) => BoundTo(origin) ?? General;
}
