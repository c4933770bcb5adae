using System.Text;
using System.Text.Json;
using System.Text.RegularExpressions;
using EsosStream.Formats.Accounts;
using EsosStream.Formats.Fleets;
using EsosStream.Formats.Records;
using EsosStream.Formats.Samples;
using EsosStream.Monitoring;

namespace EsosStream.Formats.Drafting;

/// <summary>
/// YAML with comments, in which users' text stays text. It keeps lists of the guesses and questions that it marks.
/// </summary>
internal sealed partial class DraftText(Interview interview)
{
    private const int Width = 110;

    private readonly StringBuilder text = new();
    private readonly List<string> guesses = [];
    private readonly List<string> questions = [];
    private readonly HashSet<string> openCodes = [];

    public int Indent { get; set; }

    /// <summary>Whether it is to be read as it stands, with stand-ins for the answers that are missing.</summary>
    public bool IsTrial { get; init; }

    public IReadOnlyList<string> Questions => questions;

    public IReadOnlyList<string> Guesses => guesses;

    private bool HasComments { get; init; } = true;

    public static string Scalar(string value) =>
        Plain().IsMatch(value) ? value : JsonSerializer.Serialize(value, Json.Options);

    public void Line(string line, string? comment = null) =>
        text.Append(' ', Indent)
            .Append(line)
            .Append(comment is null || !HasComments ? "" : $"  # {Names.Printable(comment, 400)}")
            .Append('\n');

    /// <summary>An empty one without comments, for comparing parts.</summary>
    public DraftText Scratch() => new(interview) { HasComments = false };

    public void Comment(string comment)
    {
        if (HasComments)
        {
            Line($"# {Names.Printable(comment, 800)}");
        }
    }

    /// <summary>A line that holds the answer, or else a guess, or else the question.</summary>
    /// <param name="standIn">What a trial takes for the answer.</param>
    /// <param name="code">The code or value that is asked about.</param>
    /// <returns>The answer, if there is one.</returns>
    public string? Ask(string key, Question question, string standIn, string? code = null)
    {
        string? answer = interview.Answer(question);
        if (answer is not null || (IsTrial && question.Default is null))
        {
            Line(
                $"{key}: {(int.TryParse(answer ?? standIn, out int number) ? $"{number}" : Scalar(answer ?? standIn))}"
            );
        }
        else if (question.Default is { } usual)
        {
            Guess($"{key}: {usual}", question.Text);
        }
        else
        {
            questions.Add(question.Text);
            openCodes.Add(ValueTable.Canonical(Names.Printable(code, 60)));
            Line($"{key}: {FleetFile.Unanswered}", $"ASK: {question.Text}");
        }

        return answer;
    }

    /// <summary>Whether the meaning of this code or value is still to be answered.</summary>
    public bool IsOpen(string code) =>
        openCodes.Contains(ValueTable.Canonical(code)) || openCodes.Contains(ValueCounts.AnyValue);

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
