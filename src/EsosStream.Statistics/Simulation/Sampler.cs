namespace EsosStream.Statistics.Simulation;

/// <summary>Draws the tallies of whole replicates. It has scratch space, so each thread needs its own.</summary>
internal abstract class Sampler(int components, int levels)
{
    public Batch Batch { get; } = new(components, levels);

    /// <summary>
    /// Fills <see cref="Batch"/> with the replicates from this one on. Each depends only on the seed and its number.
    /// </summary>
    public abstract void Draw(long seed, int firstReplicate, CancellationToken cancellation);
}
