using System.Text;
using System.Text.Json;
using System.Text.RegularExpressions;
using EsosStream.Formats.Records;
using EsosStream.Monitoring;

namespace EsosStream.Formats.Drafting;

/// <summary>
/// YAML with comments, in which users' text stays text. It keeps a list of the guesses that it marks.
/// </summary>
internal sealed partial class DraftText
{
    private const int Width = 110;

    private readonly StringBuilder text = new();
    private readonly List<string> guesses = [];

    public int Indent { get; set; }

    public bool HasComments { get; init; } = true;

    public IReadOnlyList<string> Guesses => guesses;

    public static string Scalar(string value) =>
        Plain().IsMatch(value) ? value : JsonSerializer.Serialize(value, Json.Options);

    public void Line(string line, string? comment = null) =>
        text.Append(' ', Indent)
            .Append(line)
            .Append(comment is null || !HasComments ? "" : $"  # {Names.Printable(comment, 400)}")
            .Append('\n');

    public void Comment(string comment) => Line($"# {Names.Printable(comment, 800)}");

    /// <summary>A line that the user should check.</summary>
    public void Guess(string line, string why)
    {
        guesses.Add($"{line}: {why}");
        Line(line, $"GUESS: {why}");
    }

    public void List(string key, IEnumerable<string> items)
    {
        var line = new StringBuilder($"{key}: [");
        string separator = "";
        foreach (string item in items.Select(Scalar))
        {
            if (line.Length + item.Length > Width && separator.Length > 0)
            {
                Line($"{line},");
                (line, separator) = (new("  "), "");
            }

            line.Append(separator).Append(item);
            separator = ", ";
        }

        Line($"{line}]");
    }

    public override string ToString() => text.ToString();

    [GeneratedRegex(@"^(?!(?i:null|true|false|yes|no|on|off)\z)[A-Za-z](?:[A-Za-z0-9_. -]*[A-Za-z0-9])?\z")]
    private static partial Regex Plain();
}
