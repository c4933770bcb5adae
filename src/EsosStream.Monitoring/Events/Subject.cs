using EsosStream.Monitoring.Fleets;

namespace EsosStream.Monitoring.Events;

/// <summary>
/// What an event is about: the whole system, which is the default, one component, or a component that is not named.
/// </summary>
public readonly record struct Subject : IComparable<Subject>
{
    /// <summary>How users write <see cref="AnyComponent"/>.</summary>
    public const string AnyName = "*";

    // One byte, since events are held by the million.
    private const byte Unnamed = 1;
    private const byte FirstComponent = 2;
    private readonly byte code;

    private Subject(byte code) => this.code = code;

    public static Subject WholeSystem => default;

    /// <summary>One of several like components, which the fold chooses.</summary>
    public static Subject AnyComponent => new(Unnamed);

    /// <summary>An index into the fleet's components; null unless one is named.</summary>
    public int? Component => code >= FirstComponent ? code - FirstComponent : null;

    public static implicit operator Subject(int component)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(component);
        return new(checked((byte)(component + FirstComponent)));
    }

    /// <summary>Null for the whole system.</summary>
    public string? NameIn(Fleet fleet) =>
        this == AnyComponent ? AnyName
        : Component is { } component ? fleet.Components[component]
        : null;

    /// <summary>The same for people to read, with a component's asset tag if it has one.</summary>
    public string? LabelIn(Fleet fleet, string system) =>
        Component is { } component ? fleet.LabelOf(system, component) : NameIn(fleet);

    public int CompareTo(Subject other) => code - other.code;

    public static bool operator <(Subject left, Subject right) => left.code < right.code;

    public static bool operator <=(Subject left, Subject right) => left.code <= right.code;

    public static bool operator >(Subject left, Subject right) => left.code > right.code;

    public static bool operator >=(Subject left, Subject right) => left.code >= right.code;
}
