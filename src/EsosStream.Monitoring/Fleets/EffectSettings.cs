namespace EsosStream.Monitoring.Fleets;

/// <summary>The causes, other than load sharing, that make failures bunch within a system.</summary>
[Flags]
public enum EffectKinds
{
    None = 0,
    Systems = 1,
    Date = 2,
    Wear = 4,
    Together = 8,
    Attributes = 16,
    Condition = 32,
    Recent = 64,
    All = Systems | Date | Wear | Together | Attributes | Condition | Recent,
}

/// <summary>What a fleet's analysis allows for.</summary>
public sealed record EffectSettings
{
    public EffectKinds Kinds { get; init; } = EffectKinds.All;

    /// <summary>How soon after an outage begins a failure counts as having come with it.</summary>
    public TimeSpan Together { get; init; } = TimeSpan.FromMinutes(5);

    internal bool Has(EffectKinds kind) => Kinds.HasFlag(kind);
}
