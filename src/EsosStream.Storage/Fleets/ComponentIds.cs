using EsosStream.Monitoring.Events;

namespace EsosStream.Storage.Fleets;

/// <summary>Stored events number their components for good, while a fleet file may add and reorder them.</summary>
internal sealed class ComponentIds(string[] stored, IReadOnlyList<string> components)
{
    private readonly short[] ids = [.. components.Select(name => (short)Array.IndexOf(stored, name))];
    private readonly int[] indexes = [.. stored.Select(name => components.ToList().IndexOf(name))];

    public short IdOf(int index) => index == Event.NoComponent ? (short)index : ids[index];

    public int IndexOf(short id) => id == Event.NoComponent ? id : indexes[id];
}
