namespace EsosStream.Formats.Files;

/// <summary>Tells a file's format from its first bytes.</summary>
internal static class FileSignatures
{
    public static bool IsGzip(ReadOnlySpan<byte> head) => head is [0x1f, 0x8b, ..];

    /// <summary>An xlsx file is a zip archive, and an xls file a compound document.</summary>
    public static bool IsWorkbook(ReadOnlySpan<byte> head) =>
        head is [(byte)'P', (byte)'K', 3, 4, ..] or [0xd0, 0xcf, 0x11, 0xe0, ..];

    public static bool IsJson(string head)
    {
        string[] lines =
        [
            .. head.TrimStart('\ufeff')
                .Split(['\r', '\n'], StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries)
                .Where(line => !line.StartsWith('#') && !line.StartsWith("//", StringComparison.Ordinal))
                .Take(20)
                .Select(line => line.TrimStart('\u001e').Replace(" ", "", StringComparison.Ordinal)),
        ];
        if (lines is [var first, ..] && (BeginsRecord(first) || first is "{" or "[" or "[]" or "{}"))
        {
            return true;
        }

        // Further down, such a line may be part of a table's quoted cell.
        return lines.Any(BeginsRecord) && !head.Contains("\"{", StringComparison.Ordinal);
    }

    /// <summary>What the file is, if that is something that cannot be read; otherwise null.</summary>
    public static string? Unsupported(ReadOnlySpan<byte> head) =>
        head switch
        {
            [] => "the file is empty",
            _ when head.StartsWith("PAR1"u8) => "this is a Parquet file",
            _ when head.StartsWith("Obj\u0001"u8) => "this is an Avro file",
            _ when head.StartsWith("%PDF"u8) => "this is a PDF file",
            _ when IsArchive(head) => "this is an archive; unpack it first",
            _ when IsMarkup(head) => "this is XML or HTML; open it in a spreadsheet and save it as xlsx or CSV",
            _ => null,
        };

    private static bool BeginsRecord(string line) => line is ['{', '"', ..] or ['[', '{', ..];

    private static bool IsArchive(ReadOnlySpan<byte> head)
    {
        bool bzip2 = head is [(byte)'B', (byte)'Z', (byte)'h', _, 0x31, 0x41, ..];
        bool xz = head is [0xfd, (byte)'7', (byte)'z', ..];
        bool zstd = head is [0x28, 0xb5, 0x2f, 0xfd, ..];
        bool sevenZip = head is [(byte)'7', (byte)'z', 0xbc, ..];
        bool tar = head.Length > 262 && head[257..].StartsWith("ustar"u8);
        return bzip2 || xz || zstd || sevenZip || tar;
    }

    private static bool IsMarkup(ReadOnlySpan<byte> head) =>
        head.StartsWith("<?xml"u8) || head.StartsWith("<!DOCTYPE"u8) || head.StartsWith("<html"u8);
}
