using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using EsosStream.Formats.Records;
using EsosStream.Monitoring;

namespace EsosStream.Formats.Files;

/// <summary>A text file is Unicode, or Windows-1252 as Western spreadsheets save it. Any other must be named.</summary>
internal static partial class TextEncodings
{
    static TextEncodings() => Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);

    public static Encoding Western => Encoding.GetEncoding(1252);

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

    /// <summary>Reads on for about this many characters, since the first that is not ASCII may come late.</summary>
    public static Encoding Unmarked(Stream stream, long characters, string file, Action<string> warn)
    {
        using var text = new StreamReader(stream, Encoding.UTF8, false, 1 << 16, leaveOpen: true);
        char[] buffer = new char[1 << 16];
        (long outsideAscii, long undecoded, long line, bool hasWords) = (0, 0, 1, false);
        for (int read; characters > 0 && (read = text.Read(buffer)) > 0; characters -= read)
        {
            ReadOnlySpan<char> block = buffer.AsSpan(0, read);
            int first = block.IndexOf('\ufffd');
            line += undecoded > 0 ? 0 : block[..(first < 0 ? read : first)].Count('\n');
            undecoded += block.Count('\ufffd');
            outsideAscii += Ascii.IsValid(block) ? 0 : OutsideAscii().Count(block);
            hasWords |= first >= 0 && block.IndexOf("\ufffd\ufffd\ufffd") >= 0;
        }

        // A few stray bytes do not make a file of UTF-8 into something else. A name that holds one is rejected.
        if (2 * undecoded <= outsideAscii)
        {
            return Encoding.UTF8;
        }

        // Western words have an accent here and there; in other scripts whole words lie outside ASCII.
        const string Remedy = "name its code page, as in --encoding windows-1250, or save the file as UTF-8.";
        if (hasWords)
        {
            throw new InputException($"{file}, line {line}: the text is not UTF-8; {Remedy}");
        }

        warn(
            $"{file}, line {line}: the text is not UTF-8, so it was read as windows-1252. If names look wrong, {Remedy}"
        );
        return Western;
    }

    [GeneratedRegex(@"\P{IsBasicLatin}")]
    private static partial Regex OutsideAscii();
}
