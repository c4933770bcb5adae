using System.IO.Compression;
using System.Security.Cryptography;

namespace EsosStream.Storage.Sources;

/// <summary>What has been sent under each import's name. The same bytes are kept once.</summary>
public static class ImportTable
{
    public static void Add(Transaction transaction, string name, ReadOnlySpan<byte> body)
    {
        using var packed = new MemoryStream();
        using (var gzip = new GZipStream(packed, CompressionLevel.Optimal))
        {
            gzip.Write(body);
        }

        transaction.Enqueue(
            "INSERT INTO imports (name, hash, body) VALUES ($1, $2, $3) ON CONFLICT (name, hash) DO NOTHING",
            name,
            SHA256.HashData(body),
            packed.ToArray()
        );
    }

    /// <summary>The next body after this one, compressed with gzip. Uploads go by their file's name.</summary>
    public static async Task<Page<byte[]>> NextAsync(Transaction transaction, string name, long after)
    {
        List<(long Id, byte[] Body)> rows = await transaction.QueryAsync(
            $"""
            SELECT id, body FROM imports WHERE (name = $1 OR starts_with(name, $1 || '{UploadTable.Infix}')) AND id > $2
            ORDER BY id LIMIT 2
            """,
            [name, after],
            row => (row.GetInt64(0), row.GetFieldValue<byte[]>(1))
        );
        return Page.Of(rows, 1, row => row.Body, row => row.Id);
    }
}
