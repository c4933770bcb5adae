using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Reports;
using EsosStream.Statistics.Effects;

namespace EsosStream.Monitoring.Effects;

/// <summary>Something that is known of systems, such as their site or their power.</summary>
internal abstract class Trait
{
    public abstract Covariate Covariate { get; }

    /// <summary>As <see cref="Terms.CovariatesOf"/> takes it; null makes the system a typical one.</summary>
    public abstract double? ValueOf(string system);

    public abstract IEnumerable<AttributeEffect> Effects(EffectsFit fit, Block block);

    /// <summary>What it does to single components, where that is clear.</summary>
    public virtual IEnumerable<AttributeShare> EffectsOnParts(Fleet fleet, PartFactors parts, Block block) => [];
}
