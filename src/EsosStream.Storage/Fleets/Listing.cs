using System.Text.Json;
using System.Text.Json.Serialization;
using EsosStream.Monitoring;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Time;

namespace EsosStream.Storage.Fleets;

/// <summary>All of one listed system that its stored state depends on. What is null is as for its fleet.</summary>
/// <param name="Since">In ticks.</param>
/// <param name="TagsByRow">The tags whose positions rest only on the order of a register's rows.</param>
public sealed record Listing(string Name, int[]? LineUp, int? FailsAt, int? Duty, double? Since, string[] TagsByRow)
{
    // Left out where there is none, so that older listings keep their hash.
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public Load? Load { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public ListedChange[]? Changes { get; init; }

    private bool IsOnlyName => LineUp is null && Changes is null && Since is null && TagsByRow.Length == 0;

    /// <summary>By name.</summary>
    public static Listing[] AllOf(Fleet fleet) =>
        [.. fleet.Systems.Order(StringComparer.Ordinal).Select(name => Of(name, fleet.Specs.GetValueOrDefault(name)))];

    /// <summary>For bare names, this is the hash that format 1 stored.</summary>
    public static string HashOf(IEnumerable<Listing> listings) =>
        StoredDesign.Hash(
            listings
                .OrderBy(one => one.Name, StringComparer.Ordinal)
                .Select(one => one.IsOnlyName ? one.Name : one.ToJson())
        );

    /// <summary>A fleet as it was when these were its systems, as far as its folds can tell.</summary>
    public static Fleet ApplyTo(Fleet fleet, IReadOnlyCollection<Listing> listings) =>
        fleet with
        {
            Systems = listings.Select(one => one.Name).ToHashSet(),
            Specs = listings.ToDictionary(one => one.Name, one => one.ToSpec(fleet.Design)),
        };

    public string ToJson() => JsonSerializer.Serialize(this, Json.Options);

    private static Listing Of(string name, SystemSpec? spec) =>
        new(
            name,
            spec?.Design?.LineUp.ToArray(),
            spec?.Design?.FailsAt,
            spec?.Design?.Duty,
            spec?.Since?.Ticks,
            [.. (spec?.Tags ?? []).Where(tag => tag.ByRow).Select(tag => tag.Tag)]
        )
        {
            Load = spec?.Design?.Load,
            Changes = spec?.Changes.Count > 0 ? [.. spec.Changes.Select(ListedChange.Of)] : null,
        };

    private SystemSpec ToSpec(Design ofFleet) =>
        new()
        {
            Design = LineUp is null
                ? null
                : ofFleet with
                {
                    LineUp = LineUp,
                    FailsAt = FailsAt!.Value,
                    Duty = Duty,
                    Load = Load,
                },
            Changes = [.. (Changes ?? []).Select(change => change.ToChange(ofFleet))],
            Since = Since is { } ticks ? new Instant(ticks) : null,
        };
}

/// <summary>A <see cref="DesignChange"/>, as it is stored.</summary>
/// <param name="From">In ticks.</param>
/// <param name="LineUp">Null for a retirement.</param>
public sealed record ListedChange(double From, int[]? LineUp, int? FailsAt, int? Duty, Load? Load, ComponentSet Renewed)
{
    internal static ListedChange Of(DesignChange change) =>
        new(
            change.From.Ticks,
            change.Design?.LineUp.ToArray(),
            change.Design?.FailsAt,
            change.Design?.Duty,
            change.Design?.Load,
            change.Renewed
        );

    internal DesignChange ToChange(Design ofFleet) =>
        new(
            new(From),
            LineUp is null
                ? null
                : ofFleet with
                {
                    LineUp = LineUp,
                    FailsAt = FailsAt!.Value,
                    Duty = Duty,
                    Load = Load,
                },
            Renewed
        );
}
