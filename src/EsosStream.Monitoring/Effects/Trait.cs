using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Reports;
using EsosStream.Statistics.Effects;

namespace EsosStream.Monitoring.Effects;

/// <summary>Something that is known of systems, such as their site or their power.</summary>
internal abstract class Trait
{
    /// <summary>One for a number, and one for each value of a category.</summary>
    public abstract int BandCount { get; }

    /// <summary>Its band, and the number that this is multiplied by; null makes the system a typical one.</summary>
    public abstract Weighted? ValueOf(string system);

    public abstract IEnumerable<AttributeEffect> Effects(TermFit fit);

    /// <summary>What it does to single components, where that is clear.</summary>
    public virtual IEnumerable<AttributeShare> EffectsOnParts(Fleet fleet, PartFactors parts, Block block) => [];
}
