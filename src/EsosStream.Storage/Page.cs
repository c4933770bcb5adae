namespace EsosStream.Storage;

/// <summary>Part of a long list.</summary>
/// <param name="Next">The cursor of the next part; null at the end.</param>
public sealed record Page<T>(IReadOnlyList<T> Items, string? Next);

public static class Page
{
    /// <param name="rows">Up to one more than the limit, to show whether the list goes on.</param>
    /// <param name="cursor">Where the list goes on after an item.</param>
    public static Page<T> Of<TRow, T>(List<TRow> rows, int limit, Func<TRow, T> item, Func<TRow, long> cursor) =>
        new([.. rows.Take(limit).Select(item)], rows.Count > limit ? $"{cursor(rows[limit - 1])}" : null);
}
