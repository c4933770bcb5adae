using EsosStream.Formats.Records;
using EsosStream.Monitoring;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Sites;

namespace EsosStream.Formats.Fleets;

/// <summary>The fleets of one fleet file, with their input mappings.</summary>
public sealed class FleetCatalog
{
    private readonly NameTable<Fleet> byName;
    private readonly Dictionary<string, InputMappings> inputs;

    // A register may be long, so all readers share its index.
    private readonly Dictionary<string, Lazy<ListedNames>> listed;

    public FleetCatalog(params IEnumerable<Fleet> fleets)
        : this(fleets.Select(fleet => (fleet, InputMappings.None))) { }

    public FleetCatalog(IEnumerable<(Fleet Fleet, InputMappings Input)> fleets)
    {
        (Fleet Fleet, InputMappings Input)[] all = [.. fleets];
        Fleets = [.. all.Select(entry => entry.Fleet)];
        byName = new(Fleets.Select(fleet => (fleet.Name, fleet)));
        inputs = all.ToDictionary(entry => entry.Fleet.Name, entry => entry.Input);
        listed = Fleets.ToDictionary(fleet => fleet.Name, fleet => new Lazy<ListedNames>(() => new(fleet)));
        Topics = [.. all.SelectMany(entry => entry.Input.All).SelectMany(mapping => mapping.Topics)];
        MapsRecords = all.SelectMany(entry => entry.Input.All).Any(mapping => mapping.Fields.ContainsKey("record"));
    }

    public IReadOnlyList<Fleet> Fleets { get; }

    public IReadOnlyList<Site> Sites
    {
        get;
        internal set
        {
            field = value;
            SitesOf = value
                .SelectMany(site => site.Members, (site, member) => (site, member))
                .ToLookup(one => one.member, one => one.site);
        }
    } = [];

    /// <summary>The sites that need a system.</summary>
    public ILookup<SiteMember, Site> SitesOf { get; private set; } =
        Array.Empty<Site>().ToLookup(_ => default(SiteMember));

    /// <summary>What was assumed in reading its registers, for the user to check.</summary>
    public IReadOnlyList<string> Notes { get; init; } = [];

    /// <summary>What is implausible in its registers.</summary>
    public IReadOnlyList<string> Warnings { get; init; } = [];

    /// <summary>The topics that fleets are bound to.</summary>
    public IReadOnlyCollection<string> Topics { get; }

    /// <summary>Whether any mapping names a field by which records are versions of each other.</summary>
    public bool MapsRecords { get; }

    /// <summary>The fleet of this name, in any case, or null.</summary>
    public Fleet? Find(string name) => byName.TryFind(name, out Fleet fleet) ? fleet : null;

    /// <summary>The site of this name, in any case, or null.</summary>
    public Site? FindSite(string name) =>
        Sites.FirstOrDefault(site => site.Name == name)
        ?? Sites.FirstOrDefault(site => Names.Loose(site.Name) == Names.Loose(name));

    /// <summary>The fleet that <c>--fleet</c> names, or the only one.</summary>
    /// <exception cref="InputException">There is no such fleet, or there are several to choose from.</exception>
    public Fleet Choose(string? name)
    {
        if (name is not null)
        {
            return Find(name) ?? throw NoChoice($"There is no fleet {Names.Quote(name)}");
        }

        return Fleets is [var only] ? only : throw NoChoice("Choose a fleet with --fleet");
    }

    public InputMappings InputOf(Fleet fleet) => inputs[fleet.Name];

    /// <summary>
    /// The fleet's time zone and its whole <c>input</c>, as text that is the same for the same settings.
    /// </summary>
    public string ReadingSettingsOf(Fleet fleet) => ReadingSettings.Canonical(fleet.TimeZone, InputOf(fleet));

    /// <summary>Those of these names that are other spellings of systems which the fleet lists.</summary>
    public IEnumerable<(string Spelling, string Listed)> OtherSpellings(Fleet fleet, IEnumerable<string> names) =>
        from name in names
        let system = ListedOf(fleet).SystemNamed(name)
        where system is not null && system != name
        select (name, system);

    internal ListedNames ListedOf(Fleet fleet) => listed[fleet.Name].Value;

    /// <summary>The one fleet that claims a topic or a file, or null.</summary>
    internal Fleet? BoundTo(Origin origin) =>
        Fleets.Where(fleet => InputOf(fleet).BoundTo(origin) is not null).ToArray() is [var only] ? only : null;

    private InputException NoChoice(string why) =>
        new($"{why}. The fleets are {Names.List(Fleets.Select(fleet => fleet.Name))}.");
}
