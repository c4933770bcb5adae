using System.Text.Json.Serialization;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Reports;
using EsosStream.Monitoring.Time;
using EsosStream.Storage;

namespace EsosStream.Api;

/// <summary>A design that a system has from a time on.</summary>
/// <param name="From">When the design begins to hold.</param>
/// <param name="Components">The components that the system has from then on.</param>
internal sealed record DatedDesign(DateTime From, IReadOnlyList<string> Components, int FailsAt, int? Duty)
{
    public static DatedDesign Of(Instant from, Design design) =>
        new(
            from.ToUtc(),
            [.. design.LineUp.Select(component => design.Components[component])],
            design.FailsAt,
            design.Duty
        );
}

/// <summary>One listed system, with what it takes from its fleet filled in.</summary>
/// <param name="Components">The components that it has now.</param>
/// <param name="Since">When its observation began.</param>
/// <param name="Tags">From each asset tag to its component.</param>
internal sealed record RegisterEntry(
    string System,
    IReadOnlyList<string> Components,
    int FailsAt,
    int? Duty,
    DateTime? Since,
    double Consequence,
    IReadOnlyDictionary<string, string> Tags
)
{
    /// <summary>Present where capacities and a demand say when it is down.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public LoadReport? Load { get; init; }

    /// <summary>All its designs by rising time, the present one included, if it has more than one.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyList<DatedDesign>? Designs { get; init; }

    /// <summary>When it was retired, or will be.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public DateTime? Until { get; init; }

    /// <summary>By name.</summary>
    public static Page<RegisterEntry> PageOf(Fleet fleet, long skip, int limit) =>
        Page.Of(
            fleet.Systems.Order(StringComparer.Ordinal).Skip(int.CreateSaturating(skip)).Take(limit + 1).ToList(),
            limit,
            system => Of(fleet, system),
            _ => skip + limit
        );

    /// <summary>A fleet with these systems, as far as reading its records needs them.</summary>
    public static Fleet AddTo(Fleet fleet, IReadOnlyList<RegisterEntry> entries)
    {
        Dictionary<string, int> positions = fleet.Components.Index().ToDictionary(one => one.Item, one => one.Index);
        SystemSpec SpecOf(RegisterEntry entry) =>
            new()
            {
                Design = fleet.Design with
                {
                    LineUp =
                    [
                        .. entry
                            .Components.Union(entry.Designs?.SelectMany(design => design.Components) ?? [])
                            .Select(name => positions[name]),
                    ],
                    FailsAt = entry.FailsAt,
                },
                Tags = [.. entry.Tags.Select(tag => new AssetTag(tag.Key, positions[tag.Value]))],
            };

        return fleet with
        {
            Systems = entries.Select(entry => entry.System).ToHashSet(),
            Specs = entries.ToDictionary(entry => entry.System, SpecOf),
        };
    }

    private static RegisterEntry Of(Fleet fleet, string system)
    {
        DesignHistory designs = fleet.DesignsOf(system);
        Design design = designs.At(Instant.From(DateTimeOffset.UtcNow));
        DatedDesign[] all =
        [
            .. from change in designs.Changes.Prepend(new(fleet.SinceOf(system) ?? Instant.Epoch, designs.First))
            where change.Design is not null
            select DatedDesign.Of(change.From, change.Design!),
        ];
        IReadOnlyList<AssetTag> tags = fleet.Specs.GetValueOrDefault(system)?.Tags ?? [];
        return new(
            system,
            [.. design.LineUp.Select(component => fleet.Components[component])],
            design.FailsAt,
            design.Duty,
            fleet.SinceOf(system)?.ToUtc(),
            fleet.ConsequenceOf(system),
            tags.ToDictionary(tag => tag.Tag, tag => fleet.Components[tag.Component])
        )
        {
            Load = LoadReport.Of(design),
            Designs = all.Length > 1 ? all : null,
            Until = designs.Until?.ToUtc(),
        };
    }
}
