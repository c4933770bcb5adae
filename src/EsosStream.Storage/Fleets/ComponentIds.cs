using EsosStream.Monitoring.Events;

namespace EsosStream.Storage.Fleets;

/// <summary>Stored events number their components for good, while a fleet file may add and reorder them.</summary>
internal sealed class ComponentIds(string[] stored, string[] components)
{
    private readonly short[] ids = Array.ConvertAll(components, name => (short)Array.IndexOf(stored, name));
    private readonly int[] indexes = Array.ConvertAll(stored, name => Array.IndexOf(components, name));

    public short IdOf(int index) => index == Event.NoComponent ? (short)index : ids[index];

    public int IndexOf(short id) => id == Event.NoComponent ? id : indexes[id];
}
