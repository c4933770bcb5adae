namespace EsosStream.Formats.Fleets;

/// <param name="Component">Null if only the order of the tags gives their positions.</param>
internal sealed record TagEntry(Setting Tag, Setting? Component);

/// <summary>What a fleet file or a register says of one system, yet unchecked.</summary>
internal sealed record SystemEntry(Setting Name)
{
    public static IReadOnlyList<string> Keys { get; } =
    ["name", "components", "failsAt", "capacities", "demand", "duty", "since", "consequence", "tags", "attributes"];

    /// <summary>Whether it is only a name, which may be given again.</summary>
    public bool IsBare { get; init; }

    /// <summary>Their names, or one number: how many of the fleet's first it has.</summary>
    public IReadOnlyList<Setting>? Components { get; init; }

    public Setting? FailsAt { get; init; }

    /// <summary>Each with its component, or with none if they follow the order of its components.</summary>
    public IReadOnlyList<(Setting? Component, Setting Capacity)> Capacities { get; init; } = [];

    public Setting? Demand { get; init; }

    public Setting? Duty { get; init; }

    public Setting? Since { get; init; }

    public Setting? Consequence { get; init; }

    public IReadOnlyList<TagEntry> Tags { get; init; } = [];

    public IReadOnlyList<(Setting Name, Setting Value)> Attributes { get; init; } = [];

    /// <summary>From an item of <c>systems</c>.</summary>
    public static SystemEntry Of(Setting item)
    {
        if (!item.IsMapping)
        {
            return new(item) { IsBare = true };
        }

        Section keys = item.Keys(Keys);
        return new(keys.Required("name"))
        {
            Components = keys["components"] switch
            {
                null => null,
                { IsList: false } count => [count],
                var list => list.Items() is { Count: > 0 } names ? names : throw list.Wrong("at least one is needed"),
            },
            FailsAt = keys["failsAt"],
            Capacities = [.. (keys["capacities"]?.Entries() ?? []).Select(entry => ((Setting?)entry.Key, entry.Value))],
            Demand = keys["demand"],
            Duty = keys["duty"],
            Since = keys["since"],
            Consequence = keys["consequence"],
            Tags = [.. (keys["tags"]?.Entries() ?? []).Select(entry => new TagEntry(entry.Value, entry.Key))],
            Attributes = keys["attributes"]?.Entries() ?? [],
        };
    }
}
