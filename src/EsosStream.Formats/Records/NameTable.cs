namespace EsosStream.Formats.Records;

/// <summary>
/// Finds a value by a name as someone typed it: exactly if it can, otherwise whatever the case and spacing.
/// </summary>
internal sealed class NameTable<T>
{
    private readonly Dictionary<string, T>.AlternateLookup<ReadOnlySpan<char>> exact;
    private readonly Dictionary<string, T> loose = [];

    private readonly bool takesCodes;

    /// <param name="takesCodes">Whether 2.0 and 02 find the name 2.</param>
    public NameTable(IEnumerable<(string Name, T Value)> entries, bool takesCodes = true)
    {
        this.takesCodes = takesCodes;
        exact = new Dictionary<string, T>().GetAlternateLookup<ReadOnlySpan<char>>();
        foreach ((string name, T value) in entries)
        {
            exact.Dictionary.TryAdd(name, value);
            loose.TryAdd(Names.Loose(name), value);
        }
    }

    public bool TryFind(ReadOnlySpan<char> name, out T value)
    {
        if (exact.TryGetValue(name, out value!))
        {
            return true;
        }

        if (name.Length > 2 * Limits.NameLength)
        {
            return false;
        }

        if (loose.TryGetValue(Names.Loose(name), out value!))
        {
            return true;
        }

        return takesCodes && Numbers.WholeCode(name) is { } code && exact.TryGetValue(code, out value!);
    }
}
