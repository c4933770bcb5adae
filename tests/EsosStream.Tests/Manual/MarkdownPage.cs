using System.Text;

namespace EsosStream.Tests.Manual;

/// <summary>A page of the reference.</summary>
internal sealed class MarkdownPage
{
    private readonly StringBuilder text = new();

    public MarkdownPage(string title, string source, string introduction)
    {
        Paragraph($"<!-- ./run reference writes this page from {source}. -->");
        Paragraph($"# {title}");
        Paragraph(introduction);
    }

    /// <summary>Keeps a description from being read as markup.</summary>
    public static string Prose(string? description) =>
        (description ?? "")
            .ReplaceLineEndings(" ")
            .Replace("*", @"\*", StringComparison.Ordinal)
            .Replace("<", @"\<", StringComparison.Ordinal);

    public void Heading(string title, int level = 2) => Paragraph($"{new string('#', level)} {title}");

    public void Paragraph(string paragraph)
    {
        if (paragraph.Length > 0)
        {
            text.Append(paragraph).Append("\n\n");
        }
    }

    /// <summary>Leaves out the columns that are empty, and so the whole table if it has no rows.</summary>
    public void Table(string[] header, IEnumerable<string[]> rows)
    {
        string[][] body = [.. rows];
        int[] used = [.. Enumerable.Range(0, header.Length).Where(column => body.Any(row => row[column].Length > 0))];
        if (used.Length > 0)
        {
            string[] rule = [.. header.Select(_ => "---")];
            Paragraph(string.Join('\n', [Line(header), Line(rule), .. body.Select(Line)]));
        }

        string Line(string[] row) =>
            $"| {string.Join(" | ", used.Select(column => row[column].Replace("|", @"\|", StringComparison.Ordinal)))} |";
    }

    public override string ToString() => text.ToString().TrimEnd() + "\n";
}
