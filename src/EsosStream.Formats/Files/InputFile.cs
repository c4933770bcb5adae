using System.IO.Compression;
using System.Text;
using EsosStream.Formats.Fleets;
using EsosStream.Formats.Records;
using EsosStream.Monitoring;

namespace EsosStream.Formats.Files;

internal enum FileKind
{
    Json,
    Delimited,
    Workbook,
}

/// <summary>A range of a file's bytes.</summary>
internal readonly record struct Piece(long Start, long End)
{
    public static Piece Whole { get; } = new(0, long.MaxValue);
}

/// <summary>A file that can be read more than once. What it holds is told by its content, not by its name.</summary>
internal sealed class InputFile : IDisposable
{
    private const int SmallestPiece = 1 << 20;

    private readonly List<string> copies = [];
    private string path;
    private bool gzip;

    /// <param name="cancellation">Ends every pass over the file, wherever in a library that is.</param>
    public InputFile(string path, CancellationToken cancellation = default)
    {
        (this.path, Cancellation) = (path, cancellation);
        Name = path == "-" ? "standard input" : Names.Printable(path, 300);
        Origin = new(File: path == "-" ? null : Path.GetFileName(path));
        Stem = StemOf(path);
    }

    public string Name { get; }

    public CancellationToken Cancellation { get; }

    public Origin Origin { get; }

    /// <summary>The file's name without its endings, if that could name a fleet.</summary>
    public string? Stem { get; }

    public FileKind Kind { get; private set; }

    public Encoding Encoding { get; private set; } = Encoding.UTF8;

    /// <inheritdoc cref="Stem"/>
    public static string? StemOf(string path) =>
        Path.GetFileName(path).Split('.')[0].Trim() is not "-" and var stem && Names.Fault(stem) is null ? stem : null;

    public void Examine(string? encoding, Action<string> warn)
    {
        if (path != "-" && !File.Exists(path))
        {
            string why = Directory.Exists(path) ? "this is a folder; name the files in it" : "there is no such file";
            throw new InputException($"{Name}: {why}.");
        }

        using (Stream first = path == "-" ? Console.OpenStandardInput() : Open())
        {
            if (!first.CanSeek)
            {
                Copy(first);
            }
        }

        gzip = FileSignatures.IsGzip(Head());
        byte[] head = Head();
        if (FileSignatures.IsWorkbook(head))
        {
            Kind = FileKind.Workbook;
            if (gzip)
            {
                using Stream packed = Open();
                Copy(packed);
            }

            return;
        }

        if (FileSignatures.Unsupported(head) is { } what)
        {
            throw new InputException(
                $"{Name}: {what}. The formats are CSV, TSV, JSON, JSON Lines and xlsx, plain or in gzip."
            );
        }

        Encoding? known = TextEncodings.Marked(head) ?? (encoding is null ? null : TextEncodings.Named(encoding));
        Kind = FileSignatures.IsJson((known ?? Encoding.UTF8).GetString(head)) ? FileKind.Json : FileKind.Delimited;

        // JSON is meant to be UTF-8, so only its start is checked; a name further on that is not gets rejected.
        using Stream text = Open();
        Encoding = known
            ?? TextEncodings.Unmarked(text, Kind == FileKind.Json ? SmallestPiece : long.MaxValue, Name, warn);
    }

    /// <summary>Runs a pass over the file, in which gzip may turn out to be damaged at any point.</summary>
    public void Guard(Action pass)
    {
        try
        {
            pass();
        }
        catch (InvalidDataException damaged)
        {
            throw new InputException($"{Name}: the gzip file is damaged or cut short.", damaged);
        }
    }

    public Stream Open()
    {
        var file = new CancellableFile(path, Cancellation);
        return gzip ? new GZipStream(file, CompressionMode.Decompress) : file;
    }

    /// <summary>
    /// Cuts a long file of JSON Lines into at most this many pieces that can be read side by side.
    /// Any other file is one piece.
    /// </summary>
    public IReadOnlyList<Piece> Split(int most)
    {
        long length = Kind == FileKind.Json && Encoding is UTF8Encoding && !gzip ? new FileInfo(path).Length : 0;
        int count = (int)Math.Min(most, length / SmallestPiece);
        List<long> starts = [0];
        byte[] window = new byte[1 << 16];
        for (int piece = 1; piece < count; piece++)
        {
            using Stream stream = Open();
            long from = stream.Seek(length / count * piece, SeekOrigin.Begin);
            ReadOnlySpan<byte> bytes = window.AsSpan(
                0,
                stream.ReadAtLeast(window, window.Length, throwOnEndOfStream: false)
            );

            // Inside a JSON value a comma would stand between the braces, and a string cannot hold a line end.
            if (Math.Max(bytes.IndexOf("}\n{"u8), bytes.IndexOf("}\r\n{"u8)) is >= 0 and int at)
            {
                starts.Add(from + at + bytes[at..].IndexOf((byte)'{'));
            }
        }

        return [.. starts.Zip([.. starts.Skip(1), Piece.Whole.End], (start, end) => new Piece(start, end))];
    }

    public Stream OpenAsUtf8() =>
        Encoding is UTF8Encoding ? Open() : Encoding.CreateTranscodingStream(Open(), Encoding, Encoding.UTF8);

    public void Dispose() => copies.ForEach(File.Delete);

    private byte[] Head()
    {
        using Stream stream = Open();
        byte[] head = new byte[8192];
        return head[..stream.ReadAtLeast(head, head.Length, throwOnEndOfStream: false)];
    }

    // Deciding for a whole file takes more than one pass, which a pipe does not allow.
    private void Copy(Stream source)
    {
        copies.Add(Path.GetTempFileName());
        using FileStream copy = File.OpenWrite(copies[^1]);
        source.CopyTo(copy);
        (path, gzip) = (copies[^1], false);
    }

    // In a derived stream, every way of reading ends in this one.
    private sealed class CancellableFile(string path, CancellationToken cancellation)
        : FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete, 1 << 16)
    {
        public override int Read(byte[] buffer, int offset, int count)
        {
            cancellation.ThrowIfCancellationRequested();
            return base.Read(buffer, offset, count);
        }
    }
}
