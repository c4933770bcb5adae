using EsosStream.Monitoring.Time;

namespace EsosStream.Monitoring.Fleets;

/// <param name="Design">Null retires the system, which is the last change.</param>
/// <param name="Renewed">The components that stay, but are new parts from then on.</param>
public sealed record DesignChange(Instant From, Design? Design, ComponentSet Renewed = default);

/// <summary>The designs that one system has had and will have.</summary>
/// <param name="Changes">By rising time.</param>
public readonly record struct DesignHistory(Design First, IReadOnlyList<DesignChange> Changes)
{
    public DesignHistory(Design only)
        : this(only, []) { }

    /// <summary>When it is retired, if ever.</summary>
    public Instant? Until => Changes is [.., { Design: null } last] ? last.From : null;

    /// <summary>Every component that it has at some time.</summary>
    public ComponentSet EverFitted =>
        Changes.Count == 0
            ? First.Fitted
            : Changes.Aggregate(First.Fitted, (all, change) => all.With(change.Design?.Fitted ?? all));

    /// <summary>A system that is retired keeps its last.</summary>
    public Design At(Instant time) =>
        Changes.LastOrDefault(change => change.From <= time && change.Design is not null)?.Design ?? First;
}
