using System.Buffers;
using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;

namespace EsosStream.Output;

/// <summary>RFC 4180 rows that a spreadsheet cannot take for formulas.</summary>
internal static partial class Csv
{
    private static readonly SearchValues<char> NeedQuotes = SearchValues.Create(",;\"\t\r\n");

    /// <summary>A cell is text, a number at full precision, or null for an empty one.</summary>
    public static void Print(IEnumerable<string> headers, IEnumerable<object?[]> rows)
    {
        using var output = new StreamWriter(Console.OpenStandardOutput(), new UTF8Encoding(false), bufferSize: 1 << 16);
        output.Write(string.Join(',', headers) + "\n");
        foreach (object?[] row in rows)
        {
            output.Write(string.Join(',', row.Select(Cell)) + "\n");
        }
    }

    internal static string Text(string text)
    {
        string inert = Number().IsMatch(text) ? text : FormulaStart().Replace(text, "'");
        return inert.Length > text.Length || text.AsSpan().ContainsAny(NeedQuotes)
            ? $"\"{inert.Replace("\"", "\"\"", StringComparison.Ordinal)}\""
            : text;
    }

    private static string? Cell(object? value) =>
        value is string text ? Text(text) : Convert.ToString(value, CultureInfo.InvariantCulture);

    // OWASP's characters. A spreadsheet set to another separator starts a new cell after it, quoted or not.
    [GeneratedRegex("""(?<=^|[;\t\r\n])(?=[\s"]*[-=+@－＝＋＠])|^(?=[\t\r\n])""")]
    private static partial Regex FormulaStart();

    [GeneratedRegex(@"^-[0-9]+(\.[0-9]+)?\z")]
    private static partial Regex Number();
}
