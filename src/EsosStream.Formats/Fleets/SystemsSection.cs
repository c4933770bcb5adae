using EsosStream.Formats.Records;
using EsosStream.Formats.Times;
using EsosStream.Monitoring.Fleets;

namespace EsosStream.Formats.Fleets;

/// <summary>
/// Checks a fleet's <c>systems</c> against the fleet, whether its file lists them or a register does.
/// </summary>
internal sealed class SystemsSection
{
    private readonly Fleet fleet;
    private readonly TimeReader times;
    private readonly NameTable<int> positions;
    private readonly Dictionary<string, SystemSpec> specs = [];

    // Systems of one design share it, and with it their forecasts.
    private readonly Dictionary<(string LineUp, int FailsAt, int? Duty, Load? Load), Design> designs = [];

    // From the loose form of each tag.
    private readonly Dictionary<string, (string System, Setting Tag)> tags = [];

    private SystemsSection(Fleet fleet, TimeReader times)
    {
        (this.fleet, this.times) = (fleet, times);
        positions = new(fleet.Components.Select((name, index) => (name, index)));
        designs[KeyOf(fleet.Design)] = fleet.Design;
    }

    /// <param name="list">The key <c>systems</c>.</param>
    public static Fleet Read(Fleet fleet, Setting list, IEnumerable<SystemEntry> entries, TimeReader times)
    {
        var section = new SystemsSection(fleet, times);
        var attributes = new AttributesSection();
        HashSet<string> systems = [];
        foreach (SystemEntry entry in entries)
        {
            systems.Add(entry.Name.Name());
            section.Add(entry);
            attributes.Add(entry.Name.Name(), entry.Attributes.Where(one => !PriorSection.IsPrior(one.Name.Name())));
        }

        section.RefuseTagsThatNameOtherSystems(systems);

        // The fleet's estimates need every level that any of its systems can run at.
        int levels = section.designs.Values.Max(design => design.FailsAt);
        fleet = levels > fleet.Design.FailsAt ? fleet with { Design = fleet.Design with { FailsAt = levels } } : fleet;
        fleet = fleet with
        {
            Systems = systems,
            Specs = section.specs,
            Attributes = attributes.ToAttributes(),
            Prior = fleet.Prior.Among([.. systems.Select(section.specs.GetValueOrDefault)]),
        };
        return systems.FirstOrDefault(system => fleet.SinceOf(system) is null) is { } undated
            ? throw list.Wrong(
                $"listed systems need 'since', the time from which they count, and {Names.Quote(undated)} has none"
            )
            : fleet;
    }

    private static (string, int, int?, Load?) KeyOf(Design design) =>
        (string.Join(' ', design.LineUp), design.FailsAt, design.Duty, design.Load);

    private void Add(SystemEntry entry)
    {
        if (entry.IsBare)
        {
            return;
        }

        string system = entry.Name.Name();
        if (specs.ContainsKey(system))
        {
            throw entry.Name.Wrong($"the system {Names.Quote(system)} is described twice");
        }

        Design design = DesignOf(entry);
        specs[system] = new()
        {
            Design = design == fleet.Design ? null : design,
            Changes = ChangesOf(entry),
            Since = entry.Since is { } since ? FleetSection.Since(since, times) : null,
            Consequence = entry.Consequence?.Positive(),
            Mtbf = PriorSection.Of(entry, "mtbf", fleet.TimeUnit),
            Mttr = PriorSection.Of(entry, "mttr", fleet.TimeUnit),
            Tags = TagsOf(entry, entry.IsDated ? fleet.Design : design),
        };
    }

    private List<DesignChange> ChangesOf(SystemEntry entry)
    {
        List<DesignChange> changes = [];
        SystemEntry inForce = entry;
        foreach (SystemEntry change in entry.Changes)
        {
            inForce = Over(inForce, change);
            Append(change.Since!, DesignOf(inForce), ComponentSet.Of(change.Renewed.Select(PositionOf)));
        }

        if (entry.Until is { } until)
        {
            Append(until, design: null, renewed: default);
            if (entry.Since is { } since && FleetSection.Since(since, times) > changes[^1].From)
            {
                throw until.Wrong("it lies before the system's 'since'");
            }
        }

        return changes;

        void Append(Setting time, Design? design, ComponentSet renewed) =>
            changes.Add(
                FleetSection.Since(time, times) is var start && changes is [.., var last] && start <= last.From
                    ? throw time.Wrong("it must lie after the change before it")
                    : new(start, design, renewed)
            );
    }

    /// <summary>What a change leaves out stays as it was stated, as far as that still fits.</summary>
    private SystemEntry Over(SystemEntry before, SystemEntry change)
    {
        IReadOnlyList<Setting>? components = change.Components ?? before.Components;
        IReadOnlyList<int> lineUp = components is null ? fleet.Design.LineUp : LineUpOf(components);
        bool givesLoad = change.Demand is not null || change.Capacities.Count > 0;
        bool keepsSizes = change.FailsAt is null && change.Capacities is not [(null, _), ..];
        return change with
        {
            Components = components,
            FailsAt = change.FailsAt ?? (givesLoad ? null : SystemEntry.AtMost(before.FailsAt, lineUp.Count)),
            Duty = change.Duty ?? SystemEntry.AtMost(before.Duty, lineUp.Count),
            Demand = change.Demand ?? (change.FailsAt is null ? before.Demand : null),
            Capacities =
            [
                .. before.Capacities.Where(one =>
                    keepsSizes && one.Component is { } name && lineUp.Contains(PositionOf(name))
                ),
                .. change.Capacities,
            ],
        };
    }

    private Design DesignOf(SystemEntry entry)
    {
        IReadOnlyList<int> lineUp = entry.Components is { } stated ? LineUpOf(stated) : fleet.Design.LineUp;
        string ofSystem = $"the number of components of {Names.Quote(entry.Name.Name())}";
        int mostOut = fleet.Design.Load is null ? Math.Min(lineUp.Count, fleet.Design.FailsAt) : lineUp.Count;
        string why = mostOut == lineUp.Count ? ofSystem : "the fleet's failsAt, which must be the highest that occurs";
        int? inherited = fleet.Design.Duty is { } duty ? Math.Min(duty, lineUp.Count) : null;
        Design design = fleet.Design with
        {
            LineUp = lineUp,
            FailsAt = entry.FailsAt?.Count(mostOut, why) ?? mostOut,
            Duty = entry.Duty?.Count(lineUp.Count, ofSystem, least: 0) ?? inherited,
        };
        design = LoadSection.Read(design, CapacitiesOf(entry, lineUp), entry.Demand, entry.FailsAt, entry.Name);
        if (fleet.Design.Load is null && design.FailsAt > mostOut)
        {
            throw (entry.Demand ?? entry.Name).Wrong(
                $"this lets the system run with {design.FailsAt - 1} out, so give the fleet failsAt: {design.FailsAt}, "
                    + "the highest that occurs, and the other systems their own"
            );
        }

        designs.TryAdd(KeyOf(design), design);
        return designs[KeyOf(design)];
    }

    private Setting?[]? CapacitiesOf(SystemEntry entry, IReadOnlyList<int> lineUp)
    {
        if (entry.Capacities is [(null, var first), ..] && entry.Capacities.Count != lineUp.Count)
        {
            throw first.Wrong($"one is needed for each of its {lineUp.Count} components, not {entry.Capacities.Count}");
        }

        var capacities = new Setting?[fleet.Components.Count];
        foreach ((int place, (Setting? component, Setting capacity)) in entry.Capacities.Index())
        {
            capacities[component is null ? lineUp[place] : PositionOf(component)] = capacity;
        }

        return entry.Capacities.Count > 0 ? capacities : null;
    }

    private int[] LineUpOf(IReadOnlyList<Setting> stated)
    {
        if (stated is [var only] && !positions.TryFind(only.Text(), out _) && Numbers.IsNumber(only.Text()))
        {
            return [.. Enumerable.Range(0, only.Count(fleet.Components.Count, "the number of the fleet's components"))];
        }

        List<int> lineUp = [];
        foreach (Setting name in stated)
        {
            lineUp.Add(
                lineUp.Contains(PositionOf(name))
                    ? throw name.Wrong($"{Names.Quote(name.Text())} is listed twice")
                    : PositionOf(name)
            );
        }

        return [.. lineUp];
    }

    private int PositionOf(Setting name) =>
        positions.TryFind(name.Text(), out int position)
            ? position
            : throw name.Wrong(
                $"the fleet has no position {Names.Quote(name.Text())}{Names.Suggest(name.Text(), fleet.Components)}; "
                    + $"its components are {Names.List(fleet.Components)}"
            );

    private AssetTag[] TagsOf(SystemEntry entry, Design design)
    {
        string system = entry.Name.Name();
        List<AssetTag> own = [];
        foreach ((Setting tag, Setting? component) in entry.Tags)
        {
            if (component is null && own.Count >= design.LineUp.Count)
            {
                throw tag.Wrong($"{Names.Quote(system)} has more tags than its {design.LineUp.Count} components");
            }

            int position = component is null ? design.LineUp[own.Count] : PositionOf(component);
            if (!design.Fitted.Contains(position))
            {
                throw component!.Wrong(
                    $"{Names.Quote(component.Text())} is not among the components of {Names.Quote(system)}"
                );
            }

            if (!tags.TryAdd(Names.Loose(tag.Name()), (system, tag)))
            {
                throw tag.Wrong(
                    $"the tag {Names.Quote(tag.Name())} is given twice, "
                        + $"first in {Names.Quote(tags[Names.Loose(tag.Name())].System)}"
                );
            }

            own.Add(new(tag.Name(), position, ByRow: component is null));
        }

        return [.. own];
    }

    private void RefuseTagsThatNameOtherSystems(HashSet<string> systems)
    {
        foreach (string system in tags.Count > 0 ? systems : [])
        {
            if (
                tags.TryGetValue(Names.Loose(system), out (string System, Setting Tag) owner)
                && (owner.System != system || specs[system].Tags.Count > 1)
            )
            {
                throw owner.Tag.Wrong(
                    $"{Names.Quote(system)} is the name of a system too, so a record of it could mean either"
                );
            }
        }
    }
}
