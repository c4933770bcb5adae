namespace EsosStream.Storage.Sources;

/// <summary>An upload that has not been replaced or undone.</summary>
/// <param name="Id">That of its action.</param>
/// <param name="File">The file's name.</param>
/// <param name="By">Who uploaded it.</param>
/// <param name="At">When it was uploaded.</param>
public sealed record Upload(long Id, string File, string By, DateTime At);

/// <summary>One request's events, as an upload sent them.</summary>
/// <param name="Upload">Null unless they are the content of an upload that stands.</param>
/// <param name="Body">Compressed with gzip.</param>
public sealed record UploadPart(long? Upload, string File, byte[] Body);

/// <summary>
/// All that uploads have sent, kept among the imports. The content of one that stands is named FILE/upload/ID. Whatever
/// else was sent has a further word: the content of one that was withdrawn, and the corrections that one made.
/// </summary>
public static class UploadTable
{
    internal const string Infix = "/upload/";

    private const string Stands = $@"name ~ '^[^/]+{Infix}\d{{1,18}}$'";
    private const string IsPast = $@"name ~ '^[^/]+{Infix}\d{{1,18}}/\w+$'";

    public static void AddContent(Transaction transaction, long id, string file, ReadOnlySpan<byte> lines) =>
        ImportTable.Add(transaction, $"{file}{Infix}{id}", lines);

    public static void AddCorrections(Transaction transaction, long id, string file, ReadOnlySpan<byte> lines) =>
        ImportTable.Add(transaction, $"{file}{Infix}{id}/corrections", lines);

    public static void Withdraw(Transaction transaction, long id) =>
        transaction.Enqueue(
            $"UPDATE imports SET name = name || '/withdrawn' WHERE {Stands} AND split_part(name, '/', 3) = $1",
            $"{id}"
        );

    public static Task<bool> AnyWithdrawnAsync(Transaction snapshot) =>
        snapshot.ScalarAsync<bool>($"SELECT EXISTS (SELECT FROM imports WHERE {IsPast})");

    public static Task<List<UploadPart>> ReadAsync(Transaction snapshot) =>
        snapshot.QueryAsync(
            $"""
            SELECT CASE WHEN {Stands} THEN split_part(name, '/', 3)::bigint END, split_part(name, '/', 1), body
            FROM imports WHERE {Stands} OR {IsPast} ORDER BY id
            """,
            [],
            row => new UploadPart(row[0] as long?, row.GetString(1), row.GetFieldValue<byte[]>(2))
        );

    /// <summary>Those of this fleet or of several, newest first.</summary>
    public static async Task<Page<Upload>> ListAsync(Transaction snapshot, string fleet, long? before, int limit)
    {
        List<Upload> rows = await snapshot.QueryAsync(
            $"""
            SELECT DISTINCT a.id, split_part(name, '/', 1), a.by, a.at
            FROM imports JOIN actions a ON a.id::text = split_part(name, '/', 3)
            WHERE {Stands} AND coalesce(a.fleet, $1) = $1 AND a.id < $2 ORDER BY a.id DESC LIMIT $3
            """,
            [fleet, before ?? long.MaxValue, limit + 1],
            row => new Upload(row.GetInt64(0), row.GetString(1), row.GetString(2), row.GetDateTime(3))
        );
        return Page.Of(rows, limit, row => row, row => row.Id);
    }
}
