namespace EsosStream.Statistics.Effects;

/// <summary>An attribute of systems. A category has a term for each of its values, and a number has one.</summary>
/// <param name="Categories">How many values it has; null for a number, which should come in standard units.</param>
internal readonly record struct Covariate(int? Categories)
{
    public int TermCount => Categories ?? 1;
}
