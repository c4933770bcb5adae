using System.Collections.Concurrent;
using EsosStream.Storage.Systems;

namespace EsosStream.Storage.Ingest;

/// <summary>
/// The rows that this worker last wrote, which saves reading them again. An entry may be out of date: the version
/// check of the next write finds that out.
/// </summary>
internal sealed class SystemCache
{
    private const long Capacity = 48 << 20;
    private const int BytesAroundEntry = 130;

    private readonly ConcurrentDictionary<(string Fleet, string System), StoredSystem> rows = [];
    private long bytes;

    public StoredSystem? Find(string fleet, string system) => rows.TryGetValue((fleet, system), out StoredSystem row) ? row : null;

    /// <summary>A full cache takes no more: in a fleet too large for it, a fixed share of hits beats constant eviction.</summary>
    public void Keep(string fleet, string system, StoredSystem row)
    {
        if (rows.ContainsKey((fleet, system)))
        {
            rows[(fleet, system)] = row;
        }
        else if (bytes < Capacity && rows.TryAdd((fleet, system), row))
        {
            Interlocked.Add(ref bytes, BytesAroundEntry + (2 * system.Length) + row.Fold.Length);
        }
    }

    public void Clear()
    {
        rows.Clear();
        Interlocked.Exchange(ref bytes, 0);
    }
}
