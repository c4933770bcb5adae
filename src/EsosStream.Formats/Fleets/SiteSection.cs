using EsosStream.Formats.Records;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Sites;

namespace EsosStream.Formats.Fleets;

/// <summary>One entry of <c>sites</c>.</summary>
internal sealed class SiteSection(FleetCatalog catalog)
{
    private const int MostLevels = 8;
    private const int MostMembers = 500;
    private const int MostEntries = 5000;

    private readonly List<SiteMember> members = [];
    private int entries;

    public static IReadOnlyList<string> Keys { get; } = ["name", "needs", "consequence", "alerts"];

    public static Site[] ReadAll(Setting? list, FleetCatalog catalog)
    {
        HashSet<string> names = [];
        return [.. (list?.Items() ?? []).Select(entry => new SiteSection(catalog).Read(entry.Keys(Keys), names))];
    }

    private Site Read(Section keys, HashSet<string> names)
    {
        Setting name = keys.Required("name");
        if (name.Name().Contains('/', StringComparison.Ordinal) || name.Name() is "." or "..")
        {
            throw name.Wrong("a site's name is part of URLs, so it cannot hold a '/' or be only dots");
        }

        if (!names.Add(Names.Loose(name.Name())))
        {
            throw name.Wrong($"there is already a site {Names.Quote(name.Name())}");
        }

        Setting needs = keys.Required("needs");
        Need all = needs.IsList ? GroupOf(needs, atLeast: parts => parts, level: 1) : NeedOf(needs, level: 1);
        TimeUnit unit = members.Select(member => catalog.Find(member.Fleet)!.TimeUnit).Distinct().ToArray()
            is [var only]
            ? only
            : TimeUnit.Hour;
        var site = new Site(name.Name(), members, all)
        {
            TimeUnit = unit,
            Consequence = keys["consequence"]?.Positive() ?? 1,
            Alerts = keys["alerts"] is { } alerts
                ? FleetSection.Alerts(alerts.Keys("horizon", "warning", "critical", "for", "assume", "evidence"), unit)
                : new(),
        };
        return site.IsTooTangled
            ? throw needs.Wrong(
                "this is too tangled to forecast; name members that depend on each other next to each other, or split the site"
            )
            : site;
    }

    private Need NeedOf(Setting entry, int level)
    {
        if (++entries > MostEntries)
        {
            throw entry.Wrong($"a site's needs can have at most {MostEntries:N0} entries");
        }

        if (!entry.IsMapping)
        {
            return entry.IsList
                ? throw entry.Wrong("say what this list is, with all, any, or atLeast and of")
                : Need.One(PlaceOf(entry));
        }

        Section keys = entry.Keys("all", "any", "atLeast", "of");
        return (keys["all"], keys["any"], keys["atLeast"], keys["of"]) switch
        {
            ({ } all, null, null, null) => GroupOf(all, parts => parts, level + 1),
            (null, { } any, null, null) => GroupOf(any, _ => 1, level + 1),
            (null, null, { } least, { } of) => GroupOf(
                of,
                parts => least.Count(parts, "the number under 'of'"),
                level + 1
            ),
            _ => throw entry.Wrong(
                "a group has a list under 'all' or under 'any', or 'atLeast' with a list under 'of'"
            ),
        };
    }

    private Need GroupOf(Setting list, Func<int, int> atLeast, int level)
    {
        if (level > MostLevels)
        {
            throw list.Wrong($"groups can be nested at most {MostLevels} deep");
        }

        List<Need> parts = [];
        foreach (Setting entry in list.Items())
        {
            Need part = NeedOf(entry, level);
            parts.Add(
                part.Member is { } member && parts.Exists(other => other.Member == member)
                    ? throw entry.Wrong($"{Names.Quote($"{members[member]}")} is in this group twice")
                    : part
            );
        }

        return parts.Count > 0 ? Need.Group(atLeast(parts.Count), parts) : throw list.Wrong("the group is empty");
    }

    private int PlaceOf(Setting entry)
    {
        SiteMember member = MemberOf(entry);
        if (!members.Contains(member))
        {
            members.Add(
                members.Count < MostMembers ? member : throw entry.Wrong($"a site has at most {MostMembers} members")
            );
        }

        return members.IndexOf(member);
    }

    private SiteMember MemberOf(Setting entry)
    {
        string text = entry.Text();
        string[] halves = text.Split('/', 2, StringSplitOptions.TrimEntries);
        Fleet? named = halves.Length == 2 ? catalog.Find(halves[0]) : null;
        string system = named is null ? text : halves[1];
        IReadOnlyList<Fleet> fleets = named is null ? catalog.Fleets : [named];
        SiteMember[] listed =
        [
            .. from fleet in fleets
            let spelling = catalog.ListedOf(fleet).SystemNamed(system)
            where spelling is not null
            select new SiteMember(fleet.Name, spelling),
        ];
        return (listed, fleets) switch
        {
            ([var only], _) => only,
            ([_, ..], _) => throw entry.Wrong(
                $"{Names.Quote(text)} could be {string.Join(" or ", listed.Take(3))}; write its fleet before it"
            ),

            // Only its events can tell which systems such a fleet has.
            (_, [{ Systems.Count: 0 } open]) when named is not null || halves.Length == 1 => new(
                open.Name,
                entry.WithText(system).Name()
            ),
            _ when named is not null => throw entry.Wrong(
                $"the fleet {Names.Quote(named.Name)} lists no system {Names.Quote(system)}{Names.Suggest(system, named.Systems)}"
            ),
            _ when halves.Length == 2 => throw entry.Wrong(
                $"{Names.Quote(text)} is no member, for there is no fleet {Names.Quote(halves[0])}{Names.Suggest(halves[0], fleets.Select(fleet => fleet.Name))}"
            ),
            _ => throw entry.Wrong(
                $"no fleet lists a system {Names.Quote(text)}{Names.Suggest(text, fleets.SelectMany(fleet => fleet.Systems))}; write a member as fleet/system"
            ),
        };
    }
}
