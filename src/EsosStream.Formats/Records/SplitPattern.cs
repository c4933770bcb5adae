namespace EsosStream.Formats.Records;

/// <summary>A pattern such as <c>WW-{system}-{component}</c>. It never backtracks.</summary>
internal sealed class SplitPattern
{
    private const StringComparison AnyCase = StringComparison.OrdinalIgnoreCase;

    /// <summary>What stands before each placeholder, and after the last.</summary>
    private readonly string[] literals;

    /// <param name="text">It must have no <see cref="Fault"/>.</param>
    public SplitPattern(string text)
    {
        Text = text;
        string[] parts = text.Split('{', '}');
        literals = [.. parts.Where((_, index) => index % 2 == 0)];
        Placeholders = [.. parts.Where((_, index) => index % 2 == 1)];
    }

    public string Text { get; }

    public IReadOnlyList<string> Placeholders { get; }

    /// <summary>Why this is no pattern, or null.</summary>
    /// <param name="known">The placeholders that it may have.</param>
    public static string? Fault(string text, IReadOnlyList<string> known)
    {
        char[] braces = [.. text.Where(c => c is '{' or '}')];
        if (braces.Length == 0 || braces.Chunk(2).Any(pair => pair is not ['{', '}']))
        {
            return "needs placeholders in pairs of braces, as in \"WW-{system}-{component}\"";
        }

        var pattern = new SplitPattern(text);
        if (pattern.literals.AsSpan(1..^1).Contains(""))
        {
            return "needs some text between its placeholders, to tell where one ends";
        }

        return pattern.Placeholders.FirstOrDefault(name => name != "_" && !known.Contains(name)) is { } unknown
            ? $"has the placeholder {Names.Quote(unknown)}{Names.Suggest(unknown, known)}; "
                + $"use {{_}} for a part that is not needed, or one of {string.Join(", ", known)}"
            : null;
    }

    /// <summary>
    /// What one placeholder stands for. The first takes as much as it can, so the search runs backwards.
    /// </summary>
    public bool TryMatch(ReadOnlySpan<char> value, int placeholder, out ReadOnlySpan<char> part)
    {
        part = default;
        if (Placeholders.Count == 0)
        {
            return value.Equals(Text, AnyCase);
        }

        if (
            value.Length <= literals[0].Length + literals[^1].Length
            || !value.StartsWith(literals[0], AnyCase)
            || !value.EndsWith(literals[^1], AnyCase)
        )
        {
            return false;
        }

        ReadOnlySpan<char> rest = value[literals[0].Length..^literals[^1].Length];
        for (int index = Placeholders.Count - 1; index > 0; index--)
        {
            int at = rest[..^1].LastIndexOf(literals[index], AnyCase);
            if (at <= 0)
            {
                return false;
            }

            part = index == placeholder ? rest[(at + literals[index].Length)..] : part;
            rest = rest[..at];
        }

        part = Names.Trim(placeholder == 0 ? rest : part);
        return true;
    }
}
