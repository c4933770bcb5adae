using EsosStream.Formats.Records;
using EsosStream.Formats.Times;
using EsosStream.Monitoring;
using EsosStream.Monitoring.Decisions;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Sites;
using EsosStream.Monitoring.Time;

namespace EsosStream.Formats.Fleets;

/// <summary>Reads what a route or a command asks about a fleet. Errors begin with the name of the parameter.</summary>
public static class Questions
{
    /// <summary>In time units; null for no text. A bare number is in them already.</summary>
    public static double? Length(TimeUnit unit, string? text, string name)
    {
        if (string.IsNullOrWhiteSpace(text))
        {
            return null;
        }

        double? seconds = Numbers.TryPlain(text, out double units) ? units * (int)unit : Lengths.InAnyForm(text.Trim());
        return seconds is >= 1e-3 and <= Lengths.Longest
            ? seconds / (int)unit
            : throw new InputException(
                $"{name} must be a length of time such as 48h or 90d, from 1 ms to 100 years, not {Names.Quote(text)}."
            );
    }

    /// <summary>Null unless it is a length with its unit, such as 48h.</summary>
    public static double? Seconds(string text) =>
        Lengths.InAnyForm(text.Trim()) is > 0 and <= Lengths.Longest and var seconds ? seconds : null;

    /// <param name="names">Each is a member or a member's component, or several between commas.</param>
    public static SitePart[] Parts(FleetCatalog catalog, Site site, string[] names)
    {
        var now = Instant.From(DateTimeOffset.UtcNow);
        ILookup<string, SitePart> known = (
            from member in site.Members.Index()
            let design = catalog.Find(member.Item.Fleet)!.DesignsOf(member.Item.System).At(now)
            from name in (string[])[$"{member.Item}", member.Item.System]
            from component in design.LineUp.Select(one => (int?)one).Prepend(null)
            select (
                Name: component is { } one ? $"{name}/{design.Components[one]}" : name,
                Part: new SitePart(member.Index, component)
            )
        ).ToLookup(one => Names.Loose(one.Name), one => one.Part);
        SitePart Find(string name) =>
            known[Names.Loose(name)].ToArray() is [var only]
                ? only
                : throw new InputException(
                    $"{Names.Quote(name)} does not name one member of {site.Name}, or one component as member/component. "
                        + $"Its members are {Names.List(site.Members.Select(member => $"{member}"))}."
                );
        return
        [
            .. names
                .SelectMany(name =>
                    known.Contains(Names.Loose(name)) ? [name] : name.Split(',', StringSplitOptions.RemoveEmptyEntries)
                )
                .Select(Find),
        ];
    }

    /// <param name="taken">Each is a component, or several between commas; likewise <paramref name="back"/>.</param>
    public static Supposition Supposition(Fleet fleet, string system, string[] taken, string[] back, string? horizon)
    {
        // Any position will do here, since only its state says which design is in force.
        NameTable<int> known = ComponentsOf(fleet, system, fleet.Design);
        int Find(string name) =>
            known.TryFind(name, out int component)
                ? component
                : throw Lacks(fleet, system, fleet.DesignOf(system), name);
        ComponentSet SetOf(string[] names) =>
            ComponentSet.Of(
                names
                    .SelectMany(name =>
                        known.TryFind(name, out _) ? [name] : name.Split(',', StringSplitOptions.RemoveEmptyEntries)
                    )
                    .Select(Find)
            );
        return new(SetOf(taken), SetOf(back), Length(fleet.TimeUnit, horizon, "The horizon"));
    }

    /// <summary>Finds one system's components by their names or their asset tags.</summary>
    internal static NameTable<int> ComponentsOf(Fleet fleet, string system, Design design) =>
        new([
            .. design.LineUp.Select(one => (fleet.Components[one], one)),
            .. (fleet.Specs.GetValueOrDefault(system)?.Tags ?? [])
                .Where(tag => design.Fitted.Contains(tag.Component))
                .Select(tag => (tag.Tag, tag.Component)),
        ]);

    internal static InputException Lacks(Fleet fleet, string system, Design design, string component) =>
        new(
            $"{Names.Quote(system)} has no component {Names.Quote(component)}, "
                + $"only {Names.List(design.LineUp.Select(one => fleet.LabelOf(system, one)))}."
        );
}
