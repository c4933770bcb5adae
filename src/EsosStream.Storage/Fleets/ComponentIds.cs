namespace EsosStream.Storage.Fleets;

/// <summary>Stored events number their components for good, while a fleet file may add and reorder them.</summary>
internal sealed class ComponentIds(string[] stored, string[] components)
{
    private readonly short[] ids = Array.ConvertAll(components, name => (short)Array.IndexOf(stored, name));
    private readonly int[] indexes = Array.ConvertAll(stored, name => Array.IndexOf(components, name));

    public short IdOf(int index) => index < 0 ? (short)index : ids[index];

    public int IndexOf(short id) => id < 0 ? id : indexes[id];
}
