using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using EsosStream.Storage.Systems;

namespace EsosStream.Engine.Ingest;

/// <summary>
/// The rows that this worker last wrote, which saves reading them again. An entry may be out of date: the version
/// check of the next write finds that out.
/// </summary>
internal sealed class SystemCache
{
    private const long Capacity = 24 << 20;
    private const int BytesAroundEntry = 110;

    // Room for a few more components to go out.
    private const int Slack = 4;

    private readonly Lock guard = new();
    private readonly Dictionary<int, Dictionary<string, Entry>> fleets = [];
    private long bytes;

    /// <summary>The row of each of these systems, where it is known.</summary>
    public StoredSystem?[] Find(int fleetId, string[] systems)
    {
        lock (guard)
        {
            Dictionary<string, Entry> rows = RowsOf(fleetId);
            return Array.ConvertAll(systems, name =>
                rows.TryGetValue(name, out Entry row) ? row.Copy() : (StoredSystem?)null
            );
        }
    }

    /// <summary>A full cache takes no more: a fixed share of hits beats constant eviction.</summary>
    public void Keep(int fleetId, long version, IEnumerable<SystemWrite> systems)
    {
        lock (guard)
        {
            Dictionary<string, Entry> rows = RowsOf(fleetId);
            foreach (SystemWrite system in systems)
            {
                ref Entry row = ref CollectionsMarshal.GetValueRefOrNullRef(rows, system.Name);
                if (!Unsafe.IsNullRef(ref row))
                {
                    row = EntryOf(system, version, row.Fold);
                }
                else if (bytes < Capacity)
                {
                    rows.Add(system.Name, EntryOf(system, version, []));
                    bytes += BytesAroundEntry + (2 * system.Name.Length) + system.Packed.Length;
                }
            }
        }
    }

    public void Clear()
    {
        lock (guard)
        {
            fleets.Clear();
            bytes = 0;
        }
    }

    // The old array is written over: a new one for each write would live just long enough to cost the collector most.
    private static Entry EntryOf(SystemWrite system, long version, byte[] room)
    {
        room = room.Length >= system.Packed.Length ? room : new byte[system.Packed.Length + Slack];
        system.Packed.CopyTo(room, 0);
        return new(system.Id, version, room, system.Packed.Length);
    }

    private Dictionary<string, Entry> RowsOf(int fleetId) =>
        CollectionsMarshal.GetValueRefOrAddDefault(fleets, fleetId, out _) ??= [];

    private readonly record struct Entry(long Id, long Version, byte[] Fold, int Length)
    {
        public StoredSystem Copy() => new(Id, Version, Fold[..Length]);
    }
}
