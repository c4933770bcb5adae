using Spectre.Console;

namespace EsosStream.Output;

/// <summary>
/// Results for a person to read, on standard output. Nothing is read as markup, so users' names stay text.
/// </summary>
internal sealed class Sheet
{
    private const int ProseWidth = 100;

    // A file or a pipe has no width, and a table must not be wrapped to fit an imagined one.
    private const int RedirectedWidth = 1000;

    private readonly IAnsiConsole console = AnsiConsole.Create(
        new()
        {
            Ansi = Console.IsOutputRedirected ? AnsiSupport.No : AnsiSupport.Detect,
            Enrichment = new() { UseDefaultEnrichers = false },
        }
    );
    private bool begun;

    public Sheet() =>
        console.Profile.Width = Console.IsOutputRedirected ? RedirectedWidth : Math.Max(40, console.Profile.Width);

    public void Heading(string text)
    {
        if (begun)
        {
            console.WriteLine();
        }

        Wrap("", text, new Style(decoration: Decoration.Bold));
    }

    /// <summary>A paragraph, wrapped to a width that is easy to read.</summary>
    public void Say(string text) => Wrap("", text, Style.Plain);

    /// <summary>An item of a list.</summary>
    public void Point(string text, bool warning = false) =>
        Wrap("- ", warning ? $"Warning: {text}" : text, warning ? new Style(Color.Yellow) : Style.Plain);

    /// <summary>
    /// A column whose header begins with '&lt;' holds words and is set left; the others hold figures and are set right.
    /// </summary>
    public void Table(IEnumerable<string> headers, IEnumerable<string[]> rows)
    {
        string[][] lines =
        [
            [.. headers],
            .. rows,
        ];

        // In a narrow terminal the borders give way before the figures do.
        int WidthOf(int column) => lines.Max(line => line[column].Split('\n').Max(part => part.Length));
        int width = 1 + Enumerable.Range(0, lines[0].Length).Sum(column => WidthOf(column) + 3);
        bool fits = width <= console.Profile.Width;
        var table = new Table
        {
            Border = fits ? TableBorder.Rounded : TableBorder.None,
            BorderStyle = new Style(Color.Grey),
        };
        foreach (string header in lines[0])
        {
            table.AddColumn(
                new TableColumn(new Text(header.TrimStart('<')))
                {
                    Alignment = header.StartsWith('<') ? Justify.Left : Justify.Right,
                    Padding = new Padding(fits ? 1 : 0, 0, 1, 0),
                }
            );
        }

        foreach (string[] row in lines.Skip(1))
        {
            table.AddRow(row.Select(cell => new Text(cell)));
        }

        console.Write(table);
    }

    private void Wrap(string lead, string text, Style style)
    {
        begun = true;
        int width = Math.Min(ProseWidth, console.Profile.Width - 1) - lead.Length;
        for (text = text.Trim(); text.Length > 0; lead = new(' ', lead.Length))
        {
            int end = text.Length > width && text.LastIndexOf(' ', width) is > 0 and var space ? space : text.Length;
            console.Write(new Text(lead + text[..end] + "\n", style));
            text = text[end..].TrimStart();
        }
    }
}
