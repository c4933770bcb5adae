namespace EsosStream.Formats.Drafting;

/// <summary>A table without events that lists the names which a log has.</summary>
/// <param name="Tag">Null unless the log's names are those of components, which the table sorts into systems.</param>
internal sealed record RegisterGuess(string Path, RawColumn System, RawColumn? Tag)
{
    /// <summary>Null where the logs name them.</summary>
    public string[]? Components =>
        Tag is null
            ? null
            :
            [
                .. Enumerable
                    .Range(1, System.Values.CountBy(name => name).Max(system => system.Value))
                    .Select(place => $"{PlaceGuess.WholeUnit}-{place}"),
            ];

    /// <summary>Null if no column lists most of those names, once each.</summary>
    public static RegisterGuess? Of(string path, RawLog table, IReadOnlyList<MappingGuess> logs)
    {
        HashSet<string> named = [.. logs.SelectMany(log => log.Place.System?.Distinct ?? [])];
        RawColumn? key = table.Columns.FirstOrDefault(column =>
            column.Distinct.Length == column.Values.Length && 2 * column.Distinct.Count(named.Contains) > named.Count
        );
        if (key is null)
        {
            return null;
        }

        RawColumn? group = table.Columns.FirstOrDefault(column =>
            PlaceGuess.NamesPlace(column.Name)
            && column.Filled == 1
            && column.Values.CountBy(name => name).Max(system => system.Value)
                is > 1
                    and <= 2 * PlaceGuess.UsualComponents
        );
        return group is not null && logs.All(log => log.Place.Component is null)
            ? new(path, group, key)
            : new(path, key, null);
    }
}
