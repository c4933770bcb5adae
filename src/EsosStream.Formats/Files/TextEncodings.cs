using System.Buffers;
using System.Globalization;
using System.Text;
using System.Text.Unicode;
using EsosStream.Formats.Records;
using EsosStream.Monitoring;

namespace EsosStream.Formats.Files;

/// <summary>
/// Tells a text file's encoding from its marks, its bytes, and the words that it is expected to hold.
/// </summary>
internal static class TextEncodings
{
    private const int SampleBytes = 1 << 18;

    // Western Europe first: it wins a tie.
    private static readonly int[] CodePages =
    [
        1252,
        1250,
        1251,
        1253,
        1254,
        1255,
        1256,
        1257,
        28592,
        850,
        10000,
        20866,
        874,
        932,
        936,
        949,
        950,
    ];

    static TextEncodings() => Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);

    public static Encoding Western => Encoding.GetEncoding(CodePages[0]);

    public static Encoding Named(string name)
    {
        try
        {
            string number = name.StartsWith("cp", StringComparison.OrdinalIgnoreCase) ? name[2..] : name;
            if (int.TryParse(number, CultureInfo.InvariantCulture, out int page))
            {
                return Encoding.GetEncoding(page);
            }

            return Encoding.GetEncoding(name.Equals("utf8", StringComparison.OrdinalIgnoreCase) ? "utf-8" : name);
        }
        catch (Exception unknown) when (unknown is ArgumentException or NotSupportedException)
        {
            throw new InputException(
                $"--encoding {Names.Quote(name)} is not an encoding "
                    + "such as utf-8, windows-1252, windows-1251 or shift_jis.",
                unknown
            );
        }
    }

    /// <summary>The encoding that a byte-order mark gives, or that the zero bytes of UTF-16 betray.</summary>
    public static Encoding? Marked(ReadOnlySpan<byte> head) =>
        head switch
        {
            [0xef, 0xbb, 0xbf, ..] => Encoding.UTF8,
            [0xff, 0xfe, 0, 0, ..] => Encoding.UTF32,
            [0, 0, 0xfe, 0xff, ..] => new UTF32Encoding(bigEndian: true, byteOrderMark: true),
            [0xff, 0xfe, ..] or [> 0, 0, > 0, 0, > 0, 0, ..] => Encoding.Unicode,
            [0xfe, 0xff, ..] or [0, > 0, 0, > 0, 0, > 0, ..] => Encoding.BigEndianUnicode,
            _ => null,
        };

    /// <summary>Reads on for about this many bytes, since the first letter that is not ASCII may come late.</summary>
    /// <param name="expected">Names from the fleet file, which tell code pages apart.</param>
    public static Encoding Detect(
        Stream stream,
        long bytes,
        string file,
        IEnumerable<string> expected,
        Action<string> note
    )
    {
        byte[] buffer = new byte[SampleBytes];
        byte[]? sample = null;
        long valid = 0;
        long invalid = 0;
        long lines = 1;

        // The bytes of a character that the end of the buffer cut in two.
        int kept = 0;
        while (bytes > 0)
        {
            int read = stream.ReadAtLeast(buffer.AsSpan(kept), buffer.Length - kept, throwOnEndOfStream: false);
            if (kept + read == 0)
            {
                break;
            }

            bytes -= read;
            ReadOnlySpan<byte> piece = buffer.AsSpan(0, kept + read);
            ReadOnlySpan<byte> rest = piece;
            while (rest.IndexOfAnyExceptInRange((byte)0, (byte)0x7f) is >= 0 and int at)
            {
                rest = rest[at..];
                OperationStatus status = Rune.DecodeFromUtf8(rest, out _, out int length);
                if (status == OperationStatus.NeedMoreData && read > 0)
                {
                    break;
                }

                if (status != OperationStatus.Done && invalid++ == 0)
                {
                    sample = piece.ToArray();
                    lines += piece[..^rest.Length].Count((byte)'\n');
                }

                valid += status == OperationStatus.Done ? 1 : 0;
                rest = rest[length..];
            }

            lines += sample is null ? piece.Count((byte)'\n') : 0;
            kept = Utf8.IsValid(rest) ? 0 : rest.Length;
            rest[..kept].CopyTo(buffer);
        }

        // A few stray bytes do not make a file of UTF-8 into something else. A name that holds one is rejected.
        return sample is null || valid >= invalid
            ? Encoding.UTF8
            : Legacy(sample, $"{file}, line {lines}", expected, note);
    }

    private static Encoding Legacy(byte[] sample, string place, IEnumerable<string> expected, Action<string> note)
    {
        string[] words =
        [
            .. expected.Where(word => !Ascii.IsValid(word)).Select(word => Names.Loose(word)).Distinct().Take(200),
        ];
        (Encoding best, int found) = CodePages
            .Select(Encoding.GetEncoding)
            .Select(encoding => (encoding, Text: words.Length == 0 ? "" : Names.Loose(encoding.GetString(sample))))
            .Select(reading =>
                (reading.encoding, Found: words.Count(word => reading.Text.Contains(word, StringComparison.Ordinal)))
            )
            .MaxBy(reading => reading.Found);
        if (found == 0 && !LooksWestern(sample))
        {
            throw new InputException(
                $"{place}: the text is not UTF-8, and its code page cannot be told; "
                    + "name it, as in --encoding windows-1251, or save the file as UTF-8."
            );
        }

        string confidence = found > 0 ? ", which fits the fleet's names" : "; if names look wrong, give --encoding";
        note($"{place}: the text is not UTF-8, so it was read as {best.WebName}{confidence}.");
        return best;
    }

    // Western words have an accent here and there; in other scripts whole words lie outside ASCII.
    private static bool LooksWestern(ReadOnlySpan<byte> sample)
    {
        int run = 0;
        int outside = 0;
        int inLongRuns = 0;
        foreach (byte b in sample)
        {
            run = b >= 0x80 ? run + 1 : 0;
            outside += run > 0 ? 1 : 0;
            inLongRuns += run switch
            {
                < 3 => 0,
                3 => 3,
                _ => 1,
            };
        }

        return inLongRuns * 4 <= outside;
    }
}
