using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Timelines;
using Npgsql;

namespace EsosStream.Storage.Systems;

/// <summary>A system's row, as it was read or last written.</summary>
public readonly record struct StoredSystem(long Id, long Version, byte[] Packed)
{
    public SystemFold Unpack(DesignHistory designs) => FoldCodec.Unpack(Packed, designs);

    public bool Holds(SystemFold fold) => FoldCodec.Pack(fold).AsSpan().SequenceEqual(Packed);
}

/// <summary>A system in its present state.</summary>
public readonly record struct SystemNow(long Id, string Name, SystemState State)
{
    /// <summary>From a row of id, name and fold.</summary>
    internal static SystemNow Read(NpgsqlDataReader row, Fleet fleet)
    {
        string name = row.GetString(1);
        return new(row.GetInt64(0), name, FoldCodec.UnpackState(row.GetFieldValue<byte[]>(2), fleet.DesignsOf(name)));
    }
}

/// <summary>A system's row, as it is to be. It keeps its fold only packed, since thousands wait for one statement.</summary>
public sealed class SystemWrite(string name, StoredSystem? read, SystemFold fold, Checkpoint[] checkpoints)
{
    public string Name => name;

    /// <summary>Null for a system that has no row yet.</summary>
    public StoredSystem? Read => read;

    /// <summary>A new system has one once it is written.</summary>
    public long Id { get; internal set; } = read?.Id ?? 0;

    public Phase Phase { get; } = fold.State.Phase;

    public byte[] Packed { get; } = FoldCodec.Pack(fold);

    internal long OutMask { get; } = (long)fold.State.OutSet.Mask;

    /// <summary>Those that the fold has passed since the row was read.</summary>
    internal Checkpoint[] Checkpoints => checkpoints;
}
