using System.Runtime.CompilerServices;

namespace EsosStream.Statistics.Simulation;

/// <summary>
/// Runs replicates on all cores. The work is cut by the number of replicates alone, so the thread count changes no
/// result.
/// </summary>
public sealed record MonteCarlo(int Replicates, long Seed, CancellationToken Cancellation = default)
{
    private const int MostSlices = 128;

    // A multiple of every vector width, so that the slices are the same on every processor.
    private const int Grain = 64;

    /// <summary>The most threads to use; -1 is all.</summary>
    public int Threads { get; init; } = -1;

    /// <summary>Told, from any thread, what further share of the whole is done.</summary>
    public Action<double>? Advanced { get; init; }

    /// <summary>One of several runs that make up a whole, with draws of its own.</summary>
    public MonteCarlo Part(int index, double share) =>
        this with
        {
            Seed = (long)new SplitMix(Seed, ~index).NextBits(),
            Advanced = Advanced is { } advanced ? done => advanced(done * share) : null,
        };

    /// <summary>
    /// Calls <paramref name="run"/> with the first replicate and the end of each slice, and returns its results in
    /// order.
    /// </summary>
    public T[] Slices<T>(Func<int, int, T> run)
    {
        int size = Grain * (1 + ((Replicates - 1) / (Grain * MostSlices)));
        var results = new T[1 + ((Replicates - 1) / size)];
        ParallelOptions options = new() { MaxDegreeOfParallelism = Threads, CancellationToken = Cancellation };
        Parallel.For(0, results.Length, options, RunSlice);
        return results;

        void RunSlice(int slice)
        {
            int first = slice * size;
            int count = Math.Min(size, Replicates - first);
            results[slice] = run(first, first + count);
            Advanced?.Invoke((double)count / Replicates);
        }
    }

    /// <summary>Shows every batch to a collector, one per slice.</summary>
    internal T[] Collect<T>(Func<Sampler> newSampler, Func<T> newCollector, Action<T, Batch, Range> collect)
    {
        using var samplers = new ThreadLocal<Sampler>(newSampler);
        return Slices(CollectSlice);

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        T CollectSlice(int first, int end)
        {
            Sampler sampler = samplers.Value!;
            T collector = newCollector();
            for (int replicate = first; replicate < end; replicate += Batch.Lanes)
            {
                sampler.Draw(Seed, replicate, Cancellation);
                collect(collector, sampler.Batch, replicate..Math.Min(end, replicate + Batch.Lanes));
            }

            return collector;
        }
    }

    /// <summary>A statistic of every replicate.</summary>
    internal double[] Statistics(Func<Sampler> newSampler, Action<Batch, Span<double>> statistic)
    {
        double[] values = GC.AllocateUninitializedArray<double>(Replicates);
        Collect(newSampler, () => new double[Batch.Lanes], Store);
        return values;

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        void Store(double[] lanes, Batch batch, Range replicates)
        {
            statistic(batch, lanes);
            Span<double> place = values.AsSpan(replicates);
            lanes.AsSpan(0, place.Length).CopyTo(place);
        }
    }
}
