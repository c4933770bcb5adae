namespace EsosStream.Monitoring.Timelines;

/// <summary>The components that are out, earliest first, as a key. It sorts like words in a dictionary.</summary>
/// <param name="components">Must never change.</param>
internal readonly struct OutOrder(byte[] components) : IEquatable<OutOrder>, IComparable<OutOrder>
{
    public ReadOnlySpan<byte> Components => components;

    public int CompareTo(OutOrder other) => Components.SequenceCompareTo(other.Components);

    public bool Equals(OutOrder other) => Components.SequenceEqual(other.Components);

    public override bool Equals(object? obj) => obj is OutOrder other && Equals(other);

    public override int GetHashCode()
    {
        var hash = new HashCode();
        hash.AddBytes(components);
        return hash.ToHashCode();
    }
}
