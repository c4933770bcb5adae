using System.Text.Json.Serialization;
using EsosStream.Monitoring.Fleets;
using EsosStream.Statistics.Sites;

namespace EsosStream.Monitoring.Sites;

/// <summary>A system that a site needs.</summary>
public readonly record struct SiteMember(string Fleet, string System)
{
    public override string ToString() => $"{Fleet}/{System}";
}

/// <summary>One member, or a group of which so many must be up.</summary>
/// <param name="AtLeast">How many of the group's parts must be up.</param>
/// <param name="Of">The group's parts. It is empty for a member.</param>
public sealed record Need(int AtLeast, IReadOnlyList<Need> Of)
{
    /// <summary>Its place among the site's members; absent for a group.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public int? Member { get; init; }

    public static Need One(int member) => new(1, []) { Member = member };

    public static Need Group(int atLeast, params IReadOnlyList<Need> parts) => new(atLeast, parts);

    internal bool IsUnmet(Func<int, bool> isUnavailable) =>
        Member is { } member ? isUnavailable(member) : Of.Count(part => !part.IsUnmet(isUnavailable)) < AtLeast;

    internal IEnumerable<int> Culprits(Func<int, bool> isUnavailable) =>
        (IsUnmet(isUnavailable), Member) switch
        {
            (false, _) => [],
            (true, { } member) => [member],
            _ => Of.SelectMany(part => part.Culprits(isUnavailable)),
        };

    internal int AddTo(Diagram diagram) =>
        Member is { } member
            ? diagram.Member(member)
            : diagram.DownWith(Of.Count - AtLeast + 1, [.. Of.Select(part => part.AddTo(diagram))]);
}

/// <summary>Systems of any fleets that together keep a place running.</summary>
/// <param name="Members">Each once, in the order in which the needs first name them.</param>
public sealed record Site(string Name, IReadOnlyList<SiteMember> Members, Need Needs)
{
    private const int MostNodes = 20_000;

    /// <summary>That of its fleets, or hours if they differ.</summary>
    public TimeUnit TimeUnit { get; init; } = TimeUnit.Hour;

    public double Consequence { get; init; } = 1;

    public AlertSettings Alerts { get; init; } = new();

    /// <summary>How far risk looks ahead, in time units.</summary>
    public double Horizon => Alerts.Horizon ?? 72.0 * (int)TimeUnit.Hour / (int)TimeUnit;

    /// <summary>Whether members that recur make it too costly to forecast.</summary>
    public bool IsTooTangled => Diagram.Length is 0 or > MostNodes;

    internal Node[] Diagram { get; } = DiagramOf(Needs);

    /// <param name="isUnavailable">By its place among <see cref="Members"/>, whether one is down or stopped.</param>
    public bool IsDown(Func<int, bool> isUnavailable) => Needs.IsUnmet(isUnavailable);

    public string[] SystemsOf(string fleet) =>
        [.. Members.Where(member => member.Fleet == fleet).Select(member => member.System)];

    /// <summary>The members that it is down for want of; none if it is up.</summary>
    public int[] Culprits(Func<int, bool> isUnavailable) => [.. Needs.Culprits(isUnavailable).Distinct()];

    private static Node[] DiagramOf(Need needs)
    {
        var diagram = new Diagram { MostSteps = 25 * MostNodes };
        int root = needs.AddTo(diagram);
        return diagram.HasGivenUp ? [] : diagram.From(root);
    }
}
