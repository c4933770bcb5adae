namespace EsosStream.Formats.Drafting;

/// <summary>Something that a log cannot tell.</summary>
/// <param name="Text">A whole sentence, which names the possible answers.</param>
/// <param name="Default">What is written, as a guess, if nobody answers. Null leaves the question in the draft.</param>
public sealed record Question(string Text, Predicate<string> Accepts, string? Default = null)
{
    internal static Question OneOf(string text, IReadOnlyList<string> choices, string? usual = null) =>
        new($"{text} ({string.Join(", ", choices)})", choices.Contains, usual);
}

/// <summary>Puts each question once, however often the draft is written.</summary>
/// <param name="ask">Gives an answer that the question accepts, or null.</param>
internal sealed class Interview(Func<Question, string?> ask)
{
    private readonly Dictionary<string, string?> answers = [];

    public string? Answer(Question question) =>
        answers.TryGetValue(question.Text, out string? known) ? known : answers[question.Text] = ask(question);
}
