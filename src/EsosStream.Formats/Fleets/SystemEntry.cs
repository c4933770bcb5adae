using EsosStream.Formats.Records;

namespace EsosStream.Formats.Fleets;

/// <param name="Component">Null if only the order of the tags gives their positions.</param>
internal sealed record TagEntry(Setting Tag, Setting? Component);

/// <summary>What a fleet file or a register says of one system, yet unchecked.</summary>
internal sealed record SystemEntry(Setting Name)
{
    public static IReadOnlyList<string> Keys { get; } =
    [
        "name",
        "components",
        "failsAt",
        "capacities",
        "demand",
        "duty",
        "since",
        "until",
        "changes",
        "consequence",
        "tags",
        "attributes",
    ];

    public static IReadOnlyList<string> ChangeKeys { get; } =
    ["from", "components", "failsAt", "capacities", "demand", "duty"];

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

    public Setting? Until { get; init; }

    /// <summary>Each says what is different from its <see cref="Since"/> on.</summary>
    public IReadOnlyList<SystemEntry> Changes { get; init; } = [];

    /// <summary>Of a change: the components that stay, but are new parts.</summary>
    public IReadOnlyList<Setting> Renewed { get; init; } = [];

    /// <summary>Whether its tags may be of components that it has only at other times.</summary>
    public bool IsDated { get; init; }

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
        Setting name = keys.Required("name");
        return DesignIn(keys, name) with
        {
            Since = keys["since"],
            Until = keys["until"],
            Changes =
            [
                .. (keys["changes"]?.Items() ?? [])
                    .Select(change => change.Keys(ChangeKeys))
                    .Select(change => DesignIn(change, name) with { Since = change.Required("from") }),
            ],
            IsDated = keys["changes"] is not null,
            Consequence = keys["consequence"],
            Tags = [.. (keys["tags"]?.Entries() ?? []).Select(entry => new TagEntry(entry.Value, entry.Key))],
            Attributes = keys["attributes"]?.Entries() ?? [],
        };
    }

    /// <summary>A count that was meant for more components than there are gives way to its default.</summary>
    public static Setting? AtMost(Setting? count, int components) =>
        count is not null && Numbers.TryPlain(count.Text(), out double stated) && stated > components ? null : count;

    private static SystemEntry DesignIn(Section keys, Setting name) =>
        new(name)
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
        };
}
