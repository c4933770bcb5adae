namespace EsosStream.Formats.Records;

/// <summary>Finds a value by a name as someone typed it: exactly if it can, otherwise whatever the case and spacing.</summary>
internal sealed class NameTable<T>
{
    private readonly Dictionary<string, T>.AlternateLookup<ReadOnlySpan<char>> exact = new Dictionary<
        string,
        T
    >().GetAlternateLookup<ReadOnlySpan<char>>();
    private readonly Dictionary<string, T> loose = [];

    public NameTable(IEnumerable<(string Name, T Value)> entries)
    {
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

        return name.Length <= 2 * Limits.NameLength
            && (
                loose.TryGetValue(Names.Loose(name), out value!)
                || (Numbers.WholeCode(name) is { } code && exact.TryGetValue(code, out value!))
            );
    }
}
